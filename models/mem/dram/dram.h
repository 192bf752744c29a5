/*
 * mem.dram: a memory controller and the DDR devices behind it. In each channel a request goes
 *
 *     port -> read queue or write buffer -> its bank's queue -> commands -> answer
 *     unit.c  queues.c                      scheduler.c         device.c
 *
 * Time in here counts ticks of the DRAM's own clock. Nothing is done tick by tick: each bank offers
 * the commands that its queue needs, and the channel jumps to the first tick in which one is legal.
 * The channels also run late, catching up only when a request arrives, an answer may be due or
 * statistics are read. So an idle controller sets no timer, and makes up its refreshes afterwards.
 */
#ifndef MODELS_MEM_DRAM_DRAM_H
#define MODELS_MEM_DRAM_DRAM_H

#include "../crossing.h"
#include "../outbox.h"
#include "mapping.h"

#include <rung/contents.h>
#include <rung/output.h>

typedef uint64_t dram_tick;

#define NEVER UINT64_MAX
#define BANKS_MAX 1024 /* in a channel */
#define QUEUE_MAX 4096

/*
 * What the scheduler compares lies in arrays with a lane for each bank, and counts ticks from a
 * recent epoch. At 16 bits the compiler handles eight banks at a time on any 64-bit host, which
 * takes half the instructions of a walk over the busy banks.
 */
typedef int16_t near_tick;

#define LANE_STEP 8 /* the arrays are padded to a multiple of this */
#define NEAR_NEVER INT16_MAX
#define EPOCH_TICKS 8000
#define TIMING_MAX 4000
#define REFRESH_MAX 16000

_Static_assert(EPOCH_TICKS + REFRESH_MAX + 2 * TIMING_MAX < NEAR_NEVER, "a wait must fit a lane");

/* READ and WRITE come first, since they also index what there is one of for each direction. */
enum command {
    READ,
    WRITE,
    ACTIVATE,
    PRECHARGE,
    REFRESH
};

enum {
    DIRECTIONS = WRITE + 1,
    GATED_COMMANDS = ACTIVATE + 1,
    BANK_COMMANDS = PRECHARGE + 1
};

/* How near the banks of two commands are. */
enum distance {
    SAME_GROUP,
    SAME_RANK,
    OTHER_RANK,
    DISTANCES
};

enum page_policy {
    OPEN_PAGE,
    CLOSED_PAGE
};

enum scheduler {
    FR_FCFS,
    FCFS
};

struct answer {
    rung_cycle due;
    uint64_t port;
    struct rung_access access;
};

typedef RUNG_QUEUE(struct answer) answer_queue;

struct request {
    uint32_t next_in_bucket;
    uint32_t next_merged; /* a later read of the same line, which this one's data will answer */
    uint32_t held_write;  /* a later write of the same line, which waits for this read */
    uint32_t bank, row;
    uint32_t direction;
    uint32_t bursts_left;
    uint64_t line;
    dram_tick arrived;
    struct answer answer; /* of a read; a write was answered when it arrived */
};

/* A request in a queue, with what a search of that queue needs. */
struct entry {
    uint32_t request;
    uint32_t row;
    uint16_t bank, direction;
};

/* The read queue or the write buffer. */
struct waiting {
    struct entry *entries; /* the oldest first */
    uint32_t count;
    uint32_t held;    /* writes that take up room, but have no entry until a read has passed */
    uint32_t fitting; /* entries whose bank's queue has room */
};

struct bank {
    dram_tick ready[BANK_COMMANDS]; /* as far as this bank's own past commands go */
    uint32_t row;                   /* RUNG_NONE while it is closed */
    uint32_t accesses;              /* since the row was opened */
    uint32_t queued, queued_writes;
    uint16_t waiting[DIRECTIONS];  /* entries for it in the read queue and the write buffer */
    uint16_t position[DIRECTIONS]; /* in its queue, of the read and the write that it offers */
    near_tick lead;                /* the least time from the first of its offers to an access */
    uint16_t rank, group;          /* the group counts through all ranks */
};

struct rank {
    dram_tick window[4]; /* when each of the last four activations leaves tFAW */
    uint32_t oldest;
};

struct choice {
    dram_tick tick;
    enum command command;
    uint32_t bank;
    uint32_t position; /* of the request in that bank's queue */
    uint32_t padding;  /* named, so that a copy brings no stray byte into a checkpoint */
};

struct channel {
    dram_tick next; /* the first tick in which anything happens */
    answer_queue answers;

    /* queues.c */
    RUNG_POOL(struct request) requests;
    uint32_t *buckets; /* finds the requests for a line */
    struct waiting waiting[DIRECTIONS];
    uint32_t queued;     /* in all banks' queues */
    uint32_t draining;   /* writes left of this drain */
    uint32_t owed_reads; /* reads that go before the next drain */
    dram_tick last_arrival, dispatch_at;

    /* scheduler.c */
    struct entry *bank_queues;
    dram_tick epoch;
    near_tick *offers[BANK_COMMANDS]; /* when the bank allows it; NEAR_NEVER unless it is wanted */
    near_tick *first;                 /* when the first of a bank's offers is legal */
    near_tick *lead;                  /* a bank's own, if its queue is full; else NEAR_NEVER */
    uint32_t turn;                    /* the bank that wins a tie */
    RUNG_QUEUE(uint32_t) order; /* for FCFS: the banks of the queued requests, the oldest first */
    struct choice choice;
    bool is_choice_stale;

    /* device.c */
    struct bank *banks;
    struct rank *ranks;
    near_tick *gates[GATED_COMMANDS]; /* when the past commands of other banks allow it */
    uint32_t open_banks;

    /* refresh.c */
    uint64_t refreshes_begun;
    dram_tick refresh_at;
    uint32_t refreshing; /* the rank that waits for its refresh, or RUNG_NONE */
};

struct dram {
    access_ports up;
    struct outbox outbox;
    struct rung_contents contents;
    struct channel *channel;
    answer_queue quick_answers; /* to writes, and to reads that the write buffer serves */
    rung_cycle alarm;           /* until then no answer is due, and no full queue gets room */
    uint32_t next_port;
    uint32_t unserved;    /* requests that still need commands */
    dram_tick writes_end; /* of the last write's data, until that has passed; then 0 */
    dram_tick settled;
    struct rung_output *output;

    /* Derived by setup.c */
    struct crossing clock;
    struct mapping map;
    uint32_t line_bits, block_bits, block_bursts, burst_bytes, burst_ticks;
    uint32_t rank_banks, lanes, bucket_mask;
    uint32_t gap[GATED_COMMANDS][DISTANCES][GATED_COMMANDS]; /* first command, where, second */
    near_tick *gap_lanes[GATED_COMMANDS][GATED_COMMANDS];    /* by the first's group, then lane */
    uint32_t recovery[DIRECTIONS];                           /* from an access to a precharge */

    /* Parameters */
    double frequency;
    uint32_t channels, ranks, bank_groups, banks, rows, columns, bus_width, line;
    uint32_t BL, CL, CWL, tRCD, tRP, tRAS, tRTP, tWR, tRFC, tREFI, tFAW, tRTRS;
    uint32_t tRRD_S, tRRD_L, tCCD_S, tCCD_L, tWTR_S, tWTR_L;
    enum page_policy page;
    enum scheduler scheduler;
    uint32_t read_queue, write_queue, bank_queue, drain_above, drain_after, hit_limit;
    const char *mapping, *log;
    bool wrap;

    /* Statistics */
    uint64_t reads, writes, forwarded, merged, bytes, bursts, row_hits;
    uint64_t activates, precharges, refreshes, drains, busy_ticks, ticks;
    struct rung_histogram read_latency, write_latency;
};

static inline struct entry *bank_queue(const struct dram *dram, const struct channel *channel,
                                       uint32_t bank)
{
    return channel->bank_queues + (size_t)bank * dram->bank_queue;
}

/* What a request moves: its line, or the whole burst that holds a shorter one. */
static inline uint64_t block_of(const struct dram *dram, const struct request *request)
{
    return request->line >> (dram->block_bits - dram->line_bits);
}

static inline near_tick near_later(near_tick one, near_tick other)
{
    return (near_tick)(one > other ? one : other);
}

static inline near_tick near_earlier(near_tick one, near_tick other)
{
    return (near_tick)(one < other ? one : other);
}

static inline near_tick to_near(const struct channel *channel, dram_tick tick)
{
    return (near_tick)(rung_later(tick, channel->epoch) - channel->epoch);
}

/* Spelt so that the compiler sees that no lanes are left over. */
static inline size_t lane_count(const struct dram *dram)
{
    return (size_t)(dram->lanes / LANE_STEP) * LANE_STEP;
}

static inline void note_room(const struct dram *dram, struct channel *channel, uint32_t number)
{
    const struct bank *bank = &channel->banks[number];
    channel->lead[number] = (near_tick)(bank->queued == dram->bank_queue ? bank->lead : NEAR_NEVER);
}

static inline bool channel_has_room(const struct dram *dram, const struct channel *channel,
                                    enum command direction)
{
    const struct waiting *waiting = &channel->waiting[direction];
    return waiting->count + waiting->held <
           (direction == READ ? dram->read_queue : dram->write_queue);
}

/* setup.c: checks the parameters, derives the rest and allocates. False if it refused them. */
bool rung_dram_set_up(struct dram *dram);

/* channel.c: runs every channel through the ticks before `until`. */
void rung_dram_run(struct dram *dram, dram_tick until);

/* queues.c */
void rung_dram_admit(struct dram *dram, struct channel *channel, enum command direction,
                     const struct answer *answer, dram_tick now);
dram_tick rung_dram_room_time(const struct dram *dram, const struct channel *channel);
void rung_dram_dispatch(struct dram *dram, struct channel *channel, dram_tick now);
void rung_dram_retire(struct dram *dram, struct channel *channel, const struct choice *choice);

/* scheduler.c: renews a bank's offers after any change to it; picks the channel's next command. */
void rung_dram_plan(const struct dram *dram, struct channel *channel, uint32_t number);
void rung_dram_choose(const struct dram *dram, struct channel *channel, dram_tick from);
dram_tick rung_dram_full_bank_time(const struct dram *dram, const struct channel *channel);
void rung_dram_move_epoch(const struct dram *dram, struct channel *channel, dram_tick now);

/* device.c: what each command does to banks and buses. */
void rung_dram_activate(const struct dram *dram, struct channel *channel, struct bank *bank,
                        uint32_t row, dram_tick now);
void rung_dram_access(const struct dram *dram, struct channel *channel, struct bank *bank,
                      enum command direction, dram_tick now);
void rung_dram_precharge(const struct dram *dram, struct channel *channel, struct bank *bank,
                         dram_tick now);

/* refresh.c */
void rung_dram_schedule_refresh(const struct dram *dram, struct channel *channel);
void rung_dram_begin_refresh(const struct dram *dram, struct channel *channel);
struct choice rung_dram_refresh_step(const struct dram *dram, const struct channel *channel,
                                     dram_tick from);
void rung_dram_refresh(const struct dram *dram, struct channel *channel, dram_tick now);
void rung_dram_skip_refreshes(struct dram *dram, struct channel *channel, dram_tick until);

/* log.c */
void rung_dram_open_log(struct dram *dram);
void rung_dram_log(const struct dram *dram, const struct channel *channel,
                   const struct choice *choice);

#endif
