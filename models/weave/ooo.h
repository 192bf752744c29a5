/*
 * The bound phase of cpu.ooo. It is driven by instructions: each micro-operation gets its ticks of
 * dispatch, issue and retirement in one go, from those of earlier ones, which rings keep. That is
 * possible since the oldest operation wins each port, so none depends on a later one.
 *
 * Those ticks take each miss to be as short as it can be. For a while after a load has missed,
 * ooo_late.c therefore also follows what depends on it, and records each place where a later
 * answer would bind: a full queue or window, a mispredicted branch, or another miss.
 */
#ifndef MODELS_WEAVE_OOO_H
#define MODELS_WEAVE_OOO_H

#include "../cpu/ooo/ooo.h"
#include "weaver.h"

enum {
    PORT_WORDS = 256,
    WORD_SHIFT = 3,
    LINES_KEPT = 64, /* the most `fetch_lines` */
};

struct slot {
    rung_cycle dispatched_at, retired_at;
};

struct past_store {
    uint64_t address;
    uint32_t size, previous; /* the latter in its bucket */
    rung_cycle ready_at, sent_at, written_at;
    uint64_t lateness; /* of its address and data */
    uint64_t miss;     /* that it waits for, or 0 */
};

/* Which ports are taken when: a bit for each, in a *lane* of 8 or 16 bits for each tick. */
struct port_table {
    uint64_t first_word; /* all before it are clear */
    uint32_t lane_shift;
    uint32_t used; /* bits; each is an operation in the window until dispatch passes its tick */
    uint64_t words[PORT_WORDS];
};

struct uop_timing {
    uint64_t ports; /* repeated in each lane */
    uint32_t latency, is_special;
};

/* A load's miss, and the first slot, load and store that need the room which it holds. */
struct awaited {
    uint64_t miss, slot, load, store;
};

struct lateness {
    uint64_t until_slot; /* 0 while it follows nothing */
    uint64_t open_from;  /* the least that dispatch has not waited for */
    uint64_t of_fence;
    uint64_t *window; /* a ring of those of the operations that may be in the window */
    uint64_t window_count;
    uint64_t last_entry_slot; /* of one that follows retirement */
    struct awaited next;      /* the oldest, or else all ones */
    RUNG_QUEUE(struct awaited) awaited;
    uint64_t registers[RUNG_REGISTERS];
};

struct weave_ooo {
    struct ooo exact;

    /* Of the latest operation; slots, loads and stores are numbered. */
    rung_cycle dispatched_at, retired_at;
    uint64_t slot, load, store;
    uint64_t mask, store_mask; /* of the rings */
    struct slot *slots;
    rung_cycle *loads; /* when each retires */
    struct past_store *stores;
    rung_cycle fence_done_at, unpipelined_free_at;
    uint64_t port_reach; /* in words; 0 if `issue_width` matters, which only the slow way minds */
    rung_cycle block_at; /* when the block at hand can reach dispatch */
    uint64_t waited;     /* its ticks that accesses and fences have booked */
    uint64_t atomics;

    rung_cycle lines[LINES_KEPT]; /* when each line of code comes */
    uint64_t line_count;
    rung_cycle line_sent_at;
    uint64_t redirect_slot; /* fetch has waited for this one to be done */

    struct uop_timing timings[RUNG_UOP_CLASSES];
    rung_cycle ready_at[RUNG_REGISTERS];
    uint32_t store_buckets[STORE_BUCKETS]; /* the youngest store to each word, by a hash */
    struct weaver weaver;
    struct port_table ports;
    struct lateness late;
};

/* ooo_front.c. Asks for a line of code, and returns when it has passed the decoders. */
rung_cycle rung_weave_fetch(struct weave_ooo *core, uint64_t line);
/* Puts an entry of the front end before those of the operations that it runs ahead of. */
void rung_weave_record_early(struct weave_ooo *core, struct entry entry);

/* ooo_late.c. Each needs the core's `slot`, `load`, `store` and `dispatched_at` up to date. */
void rung_weave_wait(struct weave_ooo *core, uint64_t lateness, rung_cycle tick,
                     enum cycle_use use);
void rung_weave_make_room(struct weave_ooo *core);
void rung_weave_await(struct weave_ooo *core, uint64_t miss);
void rung_weave_record_retiring(struct weave_ooo *core, struct entry entry);
/* The operation that has just retired, after `wait` idle ticks, ends `latency` after the answer. */
void rung_weave_retire_after(struct weave_ooo *core, uint64_t number, uint32_t latency,
                             uint64_t wait, enum cycle_use use);
/* Fetch stands still until the latest operation is done. */
void rung_weave_redirect(struct weave_ooo *core, rung_cycle done_at, uint64_t lateness);

static inline bool is_following(const struct weave_ooo *core)
{
    return core->late.until_slot != 0;
}

#endif
