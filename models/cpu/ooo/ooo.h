/*
 * cpu.ooo. Micro-operations get consecutive *numbers*, and stay in one ring from fetch to
 * retirement:
 *
 *     retired <= in the reorder buffer < dispatched <= in the front end < fetched
 *
 * fetch.c lays a whole block into the ring, and rename.c at once links each operation to those that
 * it needs: program order decides that, so it comes out as it would when the operation reaches the
 * rename stage. From then on nothing is scanned. An operation counts what it is `waiting` for,
 * dispatch being one such thing. At zero it goes by a wheel of ticks into the `ready` set, from
 * which issue.c picks the oldest for each port. accesses.c is the load and store queues.
 *
 * Stages run from the last to the first. All times are ticks of the core's own clock.
 */
#ifndef MODELS_CPU_OOO_OOO_H
#define MODELS_CPU_OOO_OOO_H

#include "../branches.h"
#include "../tlb.h"
#include "forwarding.h"
#include "timing.h"

enum {
    WHEEL_TICKS = 64,
    RING_MAX = 8192,
    FRACTION_BITS = 16,
    LENGTHS = 16, /* of instructions, in bytes */
};

/* An *edge* is an operation's position times EDGES, plus one of these. 0 ends a list. */
enum {
    EDGE_SOURCE = 1, /* the first of RUNG_UOP_SOURCES */
    EDGE_FENCE = EDGE_SOURCE + RUNG_UOP_SOURCES,
    EDGE_STORE_ADDRESS,
    EDGE_STORE_DATA,
    EDGES
};

enum operation_flag {
    REDIRECTS = 1,    /* fetch stands still until it is done */
    SIGNALS = 2,      /* it ends a block that signals */
    RUNS_ALONE = 4,   /* it still waits to be the oldest, with no store buffered */
    IS_LOAD = 8,      /* it holds an entry of the load queue */
    IS_STORE = 16,    /* it claims an entry of the store queue */
    ENDS_STORE = 32,  /* its store may go to the cache once it retires */
    IS_ATOMIC = 64,   /* it counts as a store, though it runs as a load */
    IS_UNUSUAL = 128, /* its port and its latency are not all there is to running it */
};

struct operation {
    rung_cycle done_at;     /* RUNG_IDLE until that is known */
    rung_cycle ready_at;    /* the latest of what it no longer waits for */
    rung_cycle reached_at;  /* when it can be dispatched, and later when it was */
    uint16_t edges[EDGES];  /* [0] begins the list of its consumers; the others continue lists */
    uint16_t next_in_wheel; /* a position plus one */
    uint16_t ports, latency;
    uint8_t kind, flags, waiting;
    uint8_t slots;        /* in rename and retirement: 0 if it is fused to the one before */
    uint8_t instructions; /* that end with it */
    uint8_t front_use;    /* what a wait for its dispatch counts as */
    uint8_t back_use;     /* and a wait for its result */
    uint8_t unused[3];
};

/* What a load, an atomic or a store's address has besides. */
struct access {
    uint64_t address, instruction;
    uint64_t store; /* the number of the youngest earlier store that overlaps, or 0 */
    uint8_t size;   /* that is still to be asked for */
    uint8_t unanswered;
    bool is_covered; /* by that store, which can therefore forward */
    bool is_translated;
    uint8_t unused[4];
};

struct store {
    struct store_span span;
    uint64_t instruction;
    uint64_t operation; /* the number of its address; its data follows */
    uint8_t unanswered;
    uint8_t unused[7];
};

/* A line of code on its way. Operations from `first` on wait for it. */
struct line_fetch {
    uint64_t address, first;
    rung_cycle due; /* to be sent; then RUNG_IDLE; then to leave the decoders */
};

struct front_end {
    rung_cycle clock; /* when it fetches the next instruction */
    uint64_t fraction;
    uint32_t redirects;    /* operations that it waits for */
    uint32_t queued_slots; /* fetched and not dispatched */
    uint32_t queue_limit;
    uint8_t next_use;
    bool is_starved, is_decoding, has_port;
    uint64_t line;
    struct lookaside held;
    RUNG_QUEUE(struct line_fetch) lines;
    uint32_t lines_sent, lines_answered; /* of those in the queue */
    uint32_t lines_left;                 /* the queue, ever */
    uint32_t line_shift;
    uint32_t costs[2][LENGTHS]; /* of an instruction, by `is_decoding` and length; fixed point */
};

/* Stores have numbers of their own: done <= sent <= retired <= dispatched <= fetched. */
struct store_queue {
    struct store *ring;
    uint64_t *buckets;
    uint64_t done, sent, retired, dispatched, fetched;
    uint64_t next_byte; /* of a store that crosses lines */
    uint8_t bytes_left;
};

struct ooo {
    struct operation *ring;
    struct access *accesses; /* by position */
    uint64_t *ready;         /* a bit for each position */
    uint64_t mask;           /* from a number to a position */
    uint64_t retired, dispatched, fetched;
    uint32_t ready_count;
    uint32_t rob_used, window_used, loads_used;
    uint64_t wheel_marks;
    uint16_t wheel[WHEEL_TICKS];
    rung_cycle unpipelined_free_at;
    rung_cycle booked_until;
    uint64_t last_fence;
    uint32_t period, line_shift;
    uint32_t fusing_flags; /* those of a micro-operation that needs no slot */

    uint32_t decode_width, decode_bytes, held_lines, held_width, fetch_lines, uop_queue;
    uint32_t front_depth, btb_miss_penalty;
    uint32_t rename_width, issue_width, retire_width;
    uint32_t rob, window, load_queue, store_queue, store_width;
    uint32_t forward_latency, overlap_penalty, vector_load_latency;
    bool micro_fusion, macro_fusion;

    struct rung_stream stream;
    RUNG_DUPLEX(rung_access, rung_access) code, data;
    struct front_end front;
    struct store_queue stores;
    struct core_statistics statistics;
    uint64_t uops, forwarded_loads;
    struct branch_unit branches;
    struct tlbs tlbs;
    struct timings timings;
    struct operation blanks[RUNG_UOP_CLASSES]; /* what an operation of each class starts as */
    uint64_t producers[RUNG_REGISTERS]; /* the number of the latest operation to write each */
};

/* pipeline.c. Runs one tick, and returns the next in which anything can happen. */
rung_cycle rung_ooo_tick(struct ooo *core, rung_cycle now);

/* The stages. Those that return a tick want to run again then. */
void rung_ooo_take_lines(struct ooo *core, rung_cycle now);
void rung_ooo_take_answers(struct ooo *core, rung_cycle now);
rung_cycle rung_ooo_write_stores(struct ooo *core, rung_cycle now);
rung_cycle rung_ooo_issue(struct ooo *core, rung_cycle now);
rung_cycle rung_ooo_fetch(struct ooo *core, rung_cycle now);
rung_cycle rung_ooo_ask_for_lines(struct ooo *core, rung_cycle now);

/* rename.c. Lays the step's block into the ring, and moves the front end's clock past it. */
void rung_ooo_rename(struct ooo *core, const struct rung_step *step);

/* accesses.c */
enum load_outcome {
    LOAD_BLOCKED, /* the link is full, and nothing has changed */
    LOAD_AGAIN,   /* it used its port, and is in the wheel again */
    LOAD_SENT,
    LOAD_FORWARDED,
};
enum load_outcome rung_ooo_issue_load(struct ooo *core, uint32_t position, rung_cycle now);

/* Returns whether the line must be asked for. This and the next two also serve bound-weave. */
RUNG_INLINE bool enter_line(struct front_end *front, uint64_t line)
{
    if (line == front->line)
        return false;
    front->line = line;
    front->is_decoding = !lookaside_touch(&front->held, line);
    return front->is_decoding && front->has_port;
}

/* A taken branch ends the tick's fetch. */
RUNG_INLINE void pass_branch(struct front_end *front, bool is_taken)
{
    front->clock += is_taken & (front->fraction > 0);
    front->fraction &= (uint64_t)is_taken - 1;
    front->is_decoding &= !is_taken;
}

RUNG_INLINE void stall_front(struct front_end *front, rung_cycle until)
{
    front->fraction &= -(uint64_t)(front->clock >= until);
    front->clock = rung_later(front->clock, until);
}

static inline struct operation *operation_at(const struct ooo *core, uint64_t number)
{
    return &core->ring[number & core->mask];
}

static inline struct store *store_at(const struct ooo *core, uint64_t number)
{
    return &core->stores.ring[number & core->mask];
}

/* An operation that is due beyond the wheel's turn comes round early, and is put back. */
static inline void put_in_wheel(struct ooo *core, uint32_t position, rung_cycle now)
{
    struct operation *operation = &core->ring[position];
    uint64_t place = rung_earlier(operation->ready_at, now + WHEEL_TICKS - 1) % WHEEL_TICKS;
    operation->next_in_wheel = core->wheel[place];
    core->wheel[place] = (uint16_t)(position + 1);
    core->wheel_marks |= UINT64_C(1) << place;
}

/*
 * For an operation that may wait for nothing more. `next_issue` is `now` before this tick's issue,
 * and the next tick after it. Only the rarer case, the wheel, costs the host a branch.
 */
static inline void schedule(struct ooo *core, uint32_t position, bool is_free, rung_cycle now,
                            rung_cycle next_issue)
{
    uint32_t is_due = core->ring[position].ready_at <= next_issue;
    core->ready[position / 64] |= (uint64_t)(is_free & is_due) << position % 64;
    core->ready_count += is_free & is_due;
    if (is_free > is_due)
        put_in_wheel(core, position, now);
}

/* One thing that the operation waits for will be there at `tick`. */
static inline void satisfy(struct ooo *core, uint32_t position, rung_cycle tick, rung_cycle now,
                           rung_cycle next_issue)
{
    struct operation *operation = &core->ring[position];
    operation->ready_at = rung_later(operation->ready_at, tick);
    schedule(core, position, --operation->waiting == 0, now, next_issue);
}

/* For an operation whose `done_at` has just become known. */
static inline void wake_consumers(struct ooo *core, const struct operation *producer,
                                  rung_cycle now, rung_cycle next_issue)
{
    for (uint32_t edge = producer->edges[0]; edge;
         edge = core->ring[edge / EDGES].edges[edge % EDGES])
        satisfy(core, edge / EDGES, producer->done_at, now, next_issue);
    if (RUNG_UNLIKELY(producer->flags & REDIRECTS)) {
        core->front.redirects--;
        core->front.clock = rung_later(core->front.clock, producer->done_at);
    }
}

#endif
