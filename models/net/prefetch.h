/* What each stage of net.switch asks the processor's cache for, on behalf of a later one. */
#ifndef MODELS_NET_PREFETCH_H
#define MODELS_NET_PREFETCH_H

#include "batch.h"
#include "switch.h"

enum {
    PREFETCH_LEAD = 4, /* switches */
    FEW_PORTS = 32,    /* a call is likely to look at most of their queues */
    TICKETS_IN_LINE = 8,
    RELEASES_IN_LINE = 4
};

RUNG_INLINE void prefetch_busy_switch(const struct net_switch *sw)
{
    __builtin_prefetch(rung_queue_at(&sw->in_pipeline, 2));
    __builtin_prefetch(rung_queue_at(&sw->in_pipeline, 3));
    __builtin_prefetch(rung_queue_at(&sw->releases, 0));
    __builtin_prefetch(rung_queue_at(&sw->releases, RELEASES_IN_LINE));
    __builtin_prefetch(rung_queue_at(&sw->releases, rung_queue_count(&sw->releases)));
    __builtin_prefetch(sw->crowds);
    if (port_count(sw) <= FEW_PORTS)
        prefetch_bytes(sw->for_output, port_count(sw) * sizeof *sw->for_output);
}

/* Returns the rest of `switches`, which may be empty. */
RUNG_INLINE uint64_t prefetch_first_switch(const struct rung_batch *batch, uint64_t switches)
{
    if (!switches)
        return 0;
    const struct net_switch *sw = first_unit(batch, switches);
    prefetch_bytes(sw->banks, 2 * sizeof *sw->banks);
    __builtin_prefetch(rung_queue_at(&sw->in_pipeline, 0));
    __builtin_prefetch(rung_queue_at(&sw->in_pipeline, 1));
    __builtin_prefetch(rung_queue_at(&sw->in_pipeline, rung_queue_count(&sw->in_pipeline) + 1));
    if (sw->waiting)
        prefetch_busy_switch(sw);
    return switches & (switches - 1);
}

/* For the arbiter's searches. */
RUNG_INLINE void prefetch_queue_heads(const struct net_switch *sw)
{
    for (uint32_t bank = 0; bank < bank_count(sw); bank++) {
        for (uint64_t left = wanted_free_outputs(&sw->banks[bank]); left; left &= left - 1) {
            uint32_t output = 64 * bank + (uint32_t)__builtin_ctzll(left);
            const struct ticket *oldest = store_at(&sw->store, sw->for_output[output].first);
            __builtin_prefetch(oldest);
            __builtin_prefetch(oldest + TICKETS_IN_LINE);
        }
    }
}

/* For the packets that leave the pipeline now, and may have to wait like the others. */
RUNG_INLINE void prefetch_queue_ends(const struct net_switch *sw, rung_cycle now)
{
    for (uint32_t i = 0; i < rung_queue_count(&sw->in_pipeline); i++) {
        const struct transit *transit = rung_queue_at(&sw->in_pipeline, i);
        if (transit->ready_at > now)
            break;
        __builtin_prefetch(store_at(&sw->store, sw->for_output[transit->output].end));
        __builtin_prefetch(rung_queue_at(&sw->in_pipeline, i + 2));
    }
}

#endif
