/*
 * Locality takes three steps: merge the units that belong together into pieces (coarsen.c), let
 * METIS cut the graph of pieces (bisect.c), and mend the balance where coarse pieces defeated it
 * (pack.c). The outcome does not depend on the seed, so neither does a run's speed.
 */
#include "placement/partition.h"

#include "placement/bisect.h"
#include "placement/coarsen.h"
#include "placement/pack.h"
#include "placement/ties.h"
#include "topology/netlist.h"

#include <math.h>
#include <rung/random.h>
#include <stdlib.h>
#include <string.h>

static void deal_in_turn(uint32_t pieces, uint32_t clusters, uint32_t *cluster_of)
{
    for (uint32_t piece = 0; piece < pieces; piece++)
        cluster_of[piece] = piece % clusters;
}

static void shuffle(uint32_t *values, uint32_t count, uint64_t seed)
{
    struct rung_random random = {rung_mix(seed)};
    for (uint32_t left = count; left > 1; left--) {
        uint64_t chosen = rung_random_below(&random, left);
        uint32_t value = values[chosen];
        values[chosen] = values[left - 1];
        values[left - 1] = value;
    }
}

static bool check_weights(const struct rung_topology *topology, const double *weights,
                          struct rung_error *error)
{
    for (uint32_t unit = 0; weights && unit < topology->unit_count; unit++)
        if (!isfinite(weights[unit]) || weights[unit] < 0)
            return rung_error_set(error, RUNG_ERROR_INPUT,
                                  "the weight of %s is %g, but must be finite and not negative",
                                  topology->units[unit].path, weights[unit]);
    return true;
}

static bool keep_neighbours_together(struct rung_pieces *pieces, uint32_t clusters,
                                     uint32_t longest_window, uint32_t *cluster_of,
                                     struct rung_error *error)
{
    if (!rung_coarsen(pieces, clusters, longest_window))
        return rung_error_no_memory(error);
    return rung_bisect(pieces, clusters, cluster_of, error) &&
           (rung_pack_repair(pieces->weights, pieces->count, clusters, cluster_of) ||
            rung_error_no_memory(error));
}

static void swap_with_first(uint32_t *cluster_of, uint32_t pieces, uint32_t cluster)
{
    for (uint32_t piece = 0; piece < pieces; piece++) {
        if (cluster_of[piece] == cluster || cluster_of[piece] == 0)
            cluster_of[piece] = cluster - cluster_of[piece];
    }
}

/* Turns each unit's piece into its cluster. */
static bool place_pieces(struct rung_pieces *pieces, const struct rung_topology *topology,
                         const struct rung_partition_request *request, struct rung_error *error)
{
    uint32_t tied = request->divides_ranks ? rung_merge_tied(pieces, topology) : RUNG_NONE;
    uint32_t clusters = request->clusters;
    uint32_t *cluster_of = calloc((size_t)pieces->count + 1, sizeof *cluster_of);
    if (!cluster_of)
        return rung_error_no_memory(error);
    bool placed = true;
    if (request->method == RUNG_PARTITION_RANDOM) {
        deal_in_turn(pieces->count, clusters, cluster_of);
        shuffle(cluster_of, pieces->count, request->seed);
    } else if (clusters == 1 || clusters >= pieces->count) {
        deal_in_turn(pieces->count, clusters, cluster_of);
    } else {
        placed =
            keep_neighbours_together(pieces, clusters, topology->stop_delay, cluster_of, error);
    }
    /* What is tied may be a live program, and a launcher gives standard input to rank 0 alone. */
    if (tied != RUNG_NONE)
        swap_with_first(cluster_of, pieces->count, cluster_of[pieces->piece_of[tied]]);
    for (uint32_t unit = 0; placed && unit < pieces->unit_count; unit++) {
        if (pieces->piece_of[unit] != RUNG_NONE)
            pieces->piece_of[unit] = cluster_of[pieces->piece_of[unit]];
    }
    free(cluster_of);
    return placed;
}

bool rung_partition(const struct rung_topology *topology,
                    const struct rung_partition_request *request, uint32_t *cluster_of,
                    struct rung_error *error)
{
    uint32_t units = topology->unit_count;
    if (request->clusters == 0)
        return rung_error_set(error, RUNG_ERROR_INPUT, "a partition needs at least one cluster");
    if (!check_weights(topology, request->weights, error))
        return false;
    if (units == 0)
        return true;

    if (request->clusters == 1 && !request->rank_of) {
        memset(cluster_of, 0, units * sizeof *cluster_of);
        return true;
    }
    for (uint32_t unit = 0, count = 0; unit < units; unit++)
        cluster_of[unit] =
            !request->rank_of || request->rank_of[unit] == request->rank ? count++ : RUNG_NONE;
    struct rung_pieces pieces;
    bool placed = rung_pieces_init(&pieces, topology, request->weights, cluster_of)
                      ? place_pieces(&pieces, topology, request, error)
                      : rung_error_no_memory(error);
    rung_pieces_finish(&pieces);
    return placed;
}
