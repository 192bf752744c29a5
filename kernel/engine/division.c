/*
 * Rank 0 divides the model among the ranks, which puts the longest links between them. Each rank
 * then divides its own share among its clusters, and tells the others.
 */
#include "engine/division.h"

#include "engine/head_start.h"
#include "placement/border.h"
#include "placement/partition.h"

#include <rung/internal/ranks.h>
#include <stdlib.h>

struct division {
    const struct rung_plan *plan;
    uint32_t *rank_of;    /* by unit */
    uint32_t *cluster_of; /* by unit */
};

/* Each worker starts with its inland clusters, while the other ranks' mail is under way. */
static uint32_t with_borders_last(const struct rung_plan *plan, uint32_t cluster)
{
    uint32_t each = plan->clusters_per_worker;
    uint32_t place = cluster % each;
    return cluster - place + place / 2 + place % 2 * (each / 2);
}

/* Packs the clusters of this rank's units at the start of `own`. */
static bool divide_share(const struct rung_plan *plan, struct rung_partition_request request,
                         uint32_t *own, uint32_t *count, struct rung_error *error)
{
    if (plan->splits_borders)
        request.clusters /= 2;
    if (!rung_partition(plan->topology, &request, own, error))
        return false;
    if (plan->splits_borders && !rung_split_borders(plan->topology, own))
        return rung_error_no_memory(error);
    for (uint32_t unit = 0; unit < plan->topology->unit_count; unit++) {
        if (own[unit] != RUNG_NONE)
            own[(*count)++] = plan->splits_borders ? with_borders_last(plan, own[unit]) : own[unit];
    }
    return true;
}

static void take_share(void *context, uint32_t rank, const void *bytes, size_t size)
{
    (void)size;
    const struct division *division = context;
    const struct rung_plan *plan = division->plan;
    const uint32_t *clusters = bytes;
    uint32_t distance = (rank + plan->ranks->count - plan->ranks->self) % plan->ranks->count;
    for (uint32_t unit = 0; unit < plan->topology->unit_count; unit++) {
        if (division->rank_of[unit] == rank)
            division->cluster_of[unit] = distance * plan->cluster_count + *clusters++;
    }
}

static bool divide_twice(struct division *division, struct rung_partition_request request,
                         uint32_t *own, struct rung_error *error)
{
    const struct rung_plan *plan = division->plan;
    struct rung_ranks *ranks = plan->ranks;
    struct rung_partition_request among_ranks = request;
    among_ranks.clusters = ranks->count;
    among_ranks.divides_ranks = true;
    bool done =
        ranks->self != 0 || rung_partition(plan->topology, &among_ranks, division->rank_of, error);
    if (!rung_ranks_agree(ranks, done, error))
        return false;
    rung_ranks_broadcast(ranks, 0, division->rank_of,
                         plan->topology->unit_count * sizeof *division->rank_of);

    request.rank_of = division->rank_of;
    request.rank = ranks->self;
    uint32_t count = 0;
    if (!rung_ranks_agree(ranks, divide_share(plan, request, own, &count, error), error))
        return false;
    rung_ranks_gather_everywhere(ranks, own, count * sizeof *own, take_share, division);
    return true;
}

bool rung_divide(const struct rung_plan *plan, const struct rung_options *options,
                 uint32_t *cluster_of, struct rung_error *error)
{
    struct rung_partition_request request = {
        .clusters = rung_head_start_holders(plan->topology, options, plan->workers) *
                    plan->clusters_per_worker,
        .method = options->partition,
        .seed = options->seed,
        .weights = options->weights ? options->weights : plan->topology->weights,
    };
    if (!plan->ranks)
        return rung_partition(plan->topology, &request, cluster_of, error);
    size_t units = (size_t)plan->topology->unit_count + 1;
    struct division division = {plan, calloc(units, sizeof(uint32_t)), cluster_of};
    uint32_t *own = calloc(units, sizeof *own);
    bool has_memory = division.rank_of && own;
    bool done = rung_ranks_agree(plan->ranks, has_memory || rung_error_no_memory(error), error) &&
                has_memory && divide_twice(&division, request, own, error);
    free(division.rank_of);
    free(own);
    return done;
}
