/*
 * The bound phase of cpu.ooo. It is driven by instructions: each micro-operation gets its ticks of
 * dispatch, issue and retirement in one go, from those of earlier ones, which rings keep. That is
 * possible since the oldest operation wins each port, so none depends on a later one.
 *
 * Those ticks take each miss to be as short as it can be. For a while after a load has missed, the
 * core therefore also *follows* what depends on it, and records each place where a later answer
 * would bind: a full queue or window, a mispredicted branch, a fence, or another miss.
 *
 * blocks.c, flow.h and accesses.h are the usual way of an operation, all inlined into one loop.
 * The other files hold what is rarer.
 */
#ifndef MODELS_WEAVE_OOO_OOO_H
#define MODELS_WEAVE_OOO_OOO_H

#include "../../cpu/ooo/ooo.h"
#include "../weaver.h"

enum {
    PORT_WORDS = 128,
    FETCH_LINES_MAX = 64,
    FRACTION_MASK = (1 << FRACTION_BITS) - 1,
};

/*
 * What changes with each operation. Dispatch and retirement count in fixed point: a slot takes its
 * share of a tick, which keeps to a width.
 */
struct flow {
    uint64_t dispatch, retirement;
    uint64_t slot;       /* the number of the latest */
    uint64_t busy_ticks; /* in which something retired */
    int64_t window_room; /* at least */
};

struct slot {
    uint64_t dispatch, retirement;
};

struct past_store {
    struct store_span span;
    rung_cycle ready_at, sent_at, written_at;
    uint64_t lateness; /* of its address and data */
    uint64_t miss;     /* that it waits for, or 0 */
};

/*
 * Which ports are taken when: a bit for each, in a *lane* of 8 or 16 bits for each tick. A bit is
 * also an operation in the window, until dispatch has passed its tick.
 */
struct port_table {
    uint64_t first_word; /* all before it are clear */
    rung_cycle horizon;  /* from this tick on, ports.c must take a port */
    uint32_t lane_shift;
    bool limits_issue; /* `issue_width` is less than the ports, so ports.c takes them all */
    uint64_t words[PORT_WORDS];
};

/* An operation with no port fits any, and takes none. */
struct uop_timing {
    uint64_t fits, takes; /* ports, repeated in each lane */
    uint64_t latency;
    uint32_t entries; /* of the window */
    uint32_t path;    /* enum uop_path */
};

enum uop_path {
    COMPUTES,
    LOADS,
    STORES,
    IS_RARE
};

/* A load's miss, and the first slot, load and store that need the room which the load holds. */
struct awaited {
    uint64_t miss, slot, load, store;
};

/* All of these but the counts are latenesses. */
struct following {
    uint64_t until_slot; /* 0 while it follows nothing */
    uint64_t open_from;  /* dispatch has waited for all below */
    uint64_t fence;
    uint64_t youngest,
        slowest;      /* of what must retire: on the youngest miss; of the last to be done */
    uint64_t *window; /* a ring: the sources of the operations that wait for a miss */
    uint64_t window_count;
    uint64_t last_entry_slot; /* of one that follows retirement */
    struct awaited next;      /* the oldest, or else all ones */
    RUNG_QUEUE(struct awaited) awaited;
    uint64_t registers[RUNG_REGISTERS];
};

struct weave_ooo {
    struct ooo exact;

    struct flow flow;
    uint64_t rename_cost, retire_cost; /* of a slot */
    uint64_t mask, store_mask;         /* of the rings */
    struct slot *slots;
    uint64_t *loads; /* the retirement of each */
    struct past_store *stores;
    uint64_t load, store; /* the numbers of the latest */
    rung_cycle fence_done_at, unpipelined_free_at;
    uint64_t waits[USES];   /* of the stretch at hand, and not yet booked */
    uint64_t deferred;      /* its ticks that the weave phase will book */
    uint64_t redirect_slot; /* fetch has waited for this one to be done */
    rung_cycle line_sent_at;
    rung_cycle lines[FETCH_LINES_MAX]; /* when the last `fetch_lines` to come do; earliest first */

    struct uop_timing timings[RUNG_UOP_CLASSES], fused_timing;
    rung_cycle ready_at[RUNG_REGISTERS];
    struct port_table ports;
    struct weaver weaver;
    struct following late;
};

/* blocks.c */
void rung_weave_run_blocks(struct weave_ooo *core, rung_cycle horizon);

/* ports.c. The first makes dispatch wait until `window_room` is no longer negative. */
void rung_weave_find_room(struct weave_ooo *core);
rung_cycle rung_weave_take_port(struct weave_ooo *core, rung_cycle tick, uint64_t ports);

/* front.c. Asks for a line of code, and returns when it has passed the decoders. */
rung_cycle rung_weave_fetch(struct weave_ooo *core, uint64_t line);
/* Fetch stands still until the latest operation is done. */
void rung_weave_redirect(struct weave_ooo *core, rung_cycle done_at, uint64_t lateness);
/* Puts an entry of the front end before those of the operations that it runs ahead of. */
void rung_weave_record_early(struct weave_ooo *core, struct entry entry);

/* late.c. Dispatch at `tick` depends on the lateness. */
void rung_weave_wait(struct weave_ooo *core, uint64_t lateness, rung_cycle tick,
                     enum cycle_use use);
/* The operation at hand needs the room of a load that has missed: one is `next`. */
void rung_weave_make_room(struct weave_ooo *core);
/* The load at hand waits for the miss. */
void rung_weave_await(struct weave_ooo *core, uint64_t miss);
void rung_weave_record_retiring(struct weave_ooo *core, struct entry entry);

/* rare.c. Each finishes an operation that is no plain hit of one line. */
struct issued_load {
    rung_cycle tick, sent_at;
    uint64_t lateness, latency;
    bool is_covered; /* by a store that has not long been written */
};
void rung_weave_finish_load(struct weave_ooo *core, const struct rung_uop *uop,
                            const struct issued_load *load);
rung_cycle rung_weave_write(struct weave_ooo *core, const struct rung_uop *uop,
                            struct past_store *store);
/* A fence, an atomic, an access that did not happen, or one that blocks the unpipelined unit. */
void rung_weave_run_rare(struct weave_ooo *core, const struct rung_uop *uop);

RUNG_INLINE bool is_following(const struct weave_ooo *core)
{
    return core->late.until_slot != 0;
}

RUNG_INLINE rung_cycle tick_of(uint64_t time)
{
    return time >> FRACTION_BITS;
}

RUNG_INLINE uint64_t time_of(rung_cycle tick)
{
    return tick << FRACTION_BITS;
}

RUNG_INLINE struct past_store *store_numbered(const struct weave_ooo *core, uint64_t number)
{
    return &core->stores[number & core->store_mask];
}

#endif
