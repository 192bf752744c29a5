/* The state of cpu.inorder. inorder.c has the plan. */
#ifndef MODELS_CPU_INORDER_H
#define MODELS_CPU_INORDER_H

#include "core.h"
#include "lookaside.h"

#include <rung/stream.h>

enum {
    FRACTION_BITS = 16,
    RUN_AHEAD_MAX = 256, /* ticks; it bounds how early instructions are counted */
    HELD_WAYS = 2,
};

enum phase {
    BETWEEN_BLOCKS,
    FETCHING,
    EXECUTING,
};

struct buffered_line {
    uint64_t line;
    rung_cycle readable_until, writable_until;
};

struct inorder {
    struct rung_stream stream;
    RUNG_DUPLEX(rung_access, rung_access) code, data;

    rung_cycle clock; /* the tick that the program has reached */
    uint64_t fraction;
    struct rung_access request; /* the next to send, or the one that is out */
    bool has_request, is_waiting;
    bool is_in_gap, is_starved; /* the stream had no block; nor had it once the clock caught up */
    uint8_t bytes_left;         /* of the access, beyond the line of `request` */

    uint32_t phase;
    uint32_t next_access, instructions_done; /* in the block */
    uint64_t next_byte;                      /* of the block's code, or of the access */
    struct lookaside held;
    struct buffered_line *buffer;
    rung_cycle void_until; /* leases that end no later than this were cancelled */

    uint64_t ticks_each; /* `cpi`, in fixed point */
    uint32_t period, code_shift, data_shift;
    bool has_code_port;

    double cpi;
    uint32_t held_lines, buffered_lines, buffer_latency, lease;
    uint64_t buffer_hits;
    struct core_statistics statistics;
};

/* Passes the time of the block's instructions before this one. */
static inline void execute_up_to(struct inorder *core, uint32_t instruction)
{
    uint64_t count = instruction - core->instructions_done;
    uint64_t time = core->fraction + count * core->ticks_each;
    core->instructions_done = instruction;
    core->fraction = time & ((1U << FRACTION_BITS) - 1);
    core->clock += time >> FRACTION_BITS;
    core->statistics.instructions += count;
    book_cycles(&core->statistics, USE_BASE, time >> FRACTION_BITS);
}

#endif
