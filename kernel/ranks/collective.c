/*
 * Calls that all ranks make together. They are built on messages, so that each transport is small
 * and every wait yields. Broadcasts and reductions follow a binomial tree.
 */
#include "base/error.h"
#include "ranks/messages.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

static void send_to(struct rung_ranks *ranks, uint32_t rank, const void *bytes, size_t size)
{
    rung_ranks_send(ranks, rank, RUNG_TAG_COLLECTIVE, bytes, size);
}

static void receive_from(struct rung_ranks *ranks, uint32_t rank, void *bytes, size_t size)
{
    struct rung_envelope envelope = {rank, RUNG_TAG_COLLECTIVE, 0};
    for (struct rung_patience patience = {0}; !ranks->probe(ranks, &envelope);)
        rung_patience_spend(&patience);
    if (envelope.size != size)
        rung_ranks_abort(ranks, "the ranks have fallen out of step");
    rung_ranks_await(ranks, ranks->receive(ranks, envelope, bytes));
}

/* How far the subtree of the rank at `position` reaches. Its parent lies that far before it. */
static uint32_t span_of(uint32_t position, uint32_t count)
{
    uint32_t span = 1;
    while (span < count && !(position & span))
        span *= 2;
    return span;
}

void rung_ranks_broadcast(struct rung_ranks *ranks, uint32_t root, void *bytes, size_t size)
{
    if (!ranks)
        return;
    uint32_t count = ranks->count;
    uint32_t position = (ranks->self + count - root) % count;
    uint32_t span = span_of(position, count);
    if (position)
        receive_from(ranks, (position - span + root) % count, bytes, size);
    while (span /= 2) {
        if (position + span < count)
            send_to(ranks, (position + span + root) % count, bytes, size);
    }
}

static void reduce(struct rung_ranks *ranks, uint64_t *values, size_t count, bool keeps_least)
{
    if (!ranks)
        return;
    size_t size = count * sizeof *values;
    uint64_t *theirs = rung_ranks_resize(ranks, NULL, size);
    uint32_t span = span_of(ranks->self, ranks->count);
    for (uint32_t step = 1; step < span && ranks->self + step < ranks->count; step *= 2) {
        receive_from(ranks, ranks->self + step, theirs, size);
        for (size_t i = 0; i < count; i++)
            values[i] = (theirs[i] < values[i]) == keeps_least ? theirs[i] : values[i];
    }
    free(theirs);
    if (ranks->self)
        send_to(ranks, ranks->self - span, values, size);
    rung_ranks_broadcast(ranks, 0, values, size);
}

void rung_ranks_least(struct rung_ranks *ranks, uint64_t *values, size_t count)
{
    reduce(ranks, values, count, true);
}

void rung_ranks_greatest(struct rung_ranks *ranks, uint64_t *values, size_t count)
{
    reduce(ranks, values, count, false);
}

bool rung_ranks_any(struct rung_ranks *ranks, bool holds)
{
    uint64_t value = holds;
    rung_ranks_greatest(ranks, &value, 1);
    return value;
}

void rung_ranks_gather(struct rung_ranks *ranks, const void *bytes, size_t size,
                       rung_ranks_taker *take, void *context)
{
    if (rung_ranks_self(ranks)) {
        /* Only once rank 0 asks, or the transport might hold every rank's bytes there at once. */
        receive_from(ranks, 0, NULL, 0);
        send_to(ranks, 0, bytes, size);
        return;
    }
    take(context, 0, bytes, size);
    for (uint32_t rank = 1; rank < rung_ranks_count(ranks); rank++) {
        send_to(ranks, rank, NULL, 0);
        struct rung_delivery part = rung_ranks_receive(ranks, rank, RUNG_TAG_COLLECTIVE);
        take(context, rank, part.bytes, part.size);
        free(part.bytes);
    }
}

void rung_ranks_gather_everywhere(struct rung_ranks *ranks, const void *bytes, size_t size,
                                  rung_ranks_taker *take, void *context)
{
    for (uint32_t rank = 0; rank < rung_ranks_count(ranks); rank++) {
        bool is_own = rank == rung_ranks_self(ranks);
        size_t length = size;
        rung_ranks_broadcast(ranks, rank, &length, sizeof length);
        void *theirs = is_own ? NULL : rung_ranks_resize(ranks, NULL, length);
        void *part = is_own ? (void *)bytes : theirs;
        rung_ranks_broadcast(ranks, rank, part, length);
        take(context, rank, part, length);
        free(theirs);
    }
}

bool rung_ranks_agree(struct rung_ranks *ranks, bool done, struct rung_error *error)
{
    enum {
        FIRST_FAILED,
        FIRST_DONE,
        FACTS
    };
    uint64_t least[FACTS] = {RUNG_NONE, RUNG_NONE};
    least[done ? FIRST_DONE : FIRST_FAILED] = rung_ranks_self(ranks);
    rung_ranks_least(ranks, least, FACTS);
    if (least[FIRST_FAILED] == RUNG_NONE)
        return true;
    uint32_t rank = (uint32_t)least[FIRST_FAILED];
    rung_ranks_broadcast(ranks, rank, error, sizeof *error);
    if (least[FIRST_DONE] != RUNG_NONE)
        rung_error_append(error, " (on rank %u)", rank);
    return false;
}

bool rung_ranks_compare(struct rung_ranks *ranks, const void *bytes, size_t size, const char *what,
                        struct rung_error *error)
{
    XXH128_hash_t own = XXH3_128bits(bytes, size);
    XXH128_hash_t first = own;
    rung_ranks_broadcast(ranks, 0, &first, sizeof first);
    uint64_t odd = XXH128_isEqual(own, first) ? RUNG_NONE : rung_ranks_self(ranks);
    rung_ranks_least(ranks, &odd, 1);
    return odd == RUNG_NONE ||
           rung_error_set(error, RUNG_ERROR_INPUT, "ranks 0 and %u have different %s",
                          (uint32_t)odd, what);
}
