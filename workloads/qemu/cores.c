/* The guest's affinities are of simulated cores. The host's never change. */
#include "calls.h"

#include <signal.h>

struct rung_affinity cores_of(const struct guest *guest, uint32_t thread)
{
    struct rung_affinity affinity = guest->channel->rings[thread].affinity;
    uint32_t cores = guest->channel->cores;
    if (rung_affinity_next(&affinity, 0) == RUNG_NONE)
        rung_affinity_apply(&affinity, (union rung_core_range){.count = (uint16_t)cores}, cores);
    return affinity;
}

static uint32_t mask_bytes(const struct call *call)
{
    return (call->guest->channel->cores + 63) / 64 * 8;
}

/* A process that is not the program's is taken to be like the caller. */
int64_t serve_getaffinity(struct call *call)
{
    uint32_t size = (uint32_t)call->arguments[1];
    int32_t host_id = (int32_t)call->arguments[0];
    if (size % 8 || size < mask_bytes(call))
        return -EINVAL;
    uint32_t thread = family_find(call, host_id);
    if (thread == RUNG_NONE && (host_id < 0 || (kill(host_id, 0) != 0 && errno == ESRCH)))
        return -ESRCH;
    struct rung_affinity affinity =
        cores_of(call->guest, thread == RUNG_NONE ? call->thread->number : thread);
    return call_write(call, call->arguments[2], &affinity, mask_bytes(call))
               ? (int64_t)mask_bytes(call)
               : -EFAULT;
}

int64_t serve_setaffinity(struct call *call)
{
    uint32_t thread = family_find(call, (int32_t)call->arguments[0]);
    uint32_t cores = call->guest->channel->cores;
    struct rung_affinity affinity = {0};
    if (!call_read(call, call->arguments[2], &affinity,
                   rung_earlier((uint32_t)call->arguments[1], mask_bytes(call))))
        return -EFAULT;
    if (thread == RUNG_NONE)
        return -ESRCH;
    if (cores % 64)
        affinity.words[cores / 64] &= (UINT64_C(1) << cores % 64) - 1;
    union rung_core_range range =
        rung_affinity_range(&affinity, (union rung_core_range){.value = 0});
    if (!range.count)
        return -EINVAL;
    /* A thread that may use every core may do so on a larger chip too. */
    if (range.count == cores) {
        affinity = (struct rung_affinity){0};
        range.value = 0;
    }
    call->guest->channel->rings[thread].affinity = affinity;
    do
        ring_write_event(call->guest, call->thread, RUNG_EVENT_PIN, thread, range.value);
    while ((range = rung_affinity_range(&affinity, range)).count);
    return 0;
}

/* Without timing there is no core, and the answer only tells threads apart. */
int64_t serve_getcpu(struct call *call)
{
    struct rung_affinity affinity = cores_of(call->guest, call->thread->number);
    uint64_t told = ring_ask(call->guest, call->thread).core % call->guest->channel->cores;
    uint32_t core = rung_affinity_next(&affinity, (uint32_t)told), node = 0;
    if (core == RUNG_NONE)
        core = rung_affinity_next(&affinity, 0);
    bool done = (!call->arguments[0] || call_write(call, call->arguments[0], &core, sizeof core)) &&
                (!call->arguments[1] || call_write(call, call->arguments[1], &node, sizeof node));
    return done ? 0 : -EFAULT;
}
