#include "placement/coarsen.h"

#include "placement/pack.h"

#include <math.h>
#include <rung/random.h>
#include <stdlib.h>

/* The most that each kind of merger may weigh, as a part of one cluster's share. */
static const double LEAF_GRAIN = 1.0 / 16;
static const double TWIN_GRAIN = 1.0 / 50;
static const double CHAIN_GRAIN = 1.0 / 512;

/* What a longer window may cost in balance. */
static const double WINDOW_TOLERANCE = 1.05;

/* A piece's first two neighbours, each plus one, so that zero is none. */
struct neighbours {
    uint32_t first, second;
};

static const uint32_t MORE_THAN_TWO = UINT32_MAX;

static void meet(struct neighbours *known, uint32_t piece)
{
    uint32_t mark = piece + 1;
    if (known->first == 0)
        known->first = mark;
    else if (known->first != mark && known->second != mark)
        known->second = known->second == 0 ? mark : MORE_THAN_TWO;
}

/* Folds leaves, such as hosts, into their only neighbour, and shortens chains and rings. */
static bool merge_leaves_and_chains(struct rung_pieces *pieces, double share)
{
    struct neighbours *neighbours = calloc(pieces->count, sizeof *neighbours);
    if (!neighbours)
        return false;
    for (uint32_t i = 0; i < pieces->edge_count; i++) {
        meet(&neighbours[pieces->edges[i].low], pieces->edges[i].high);
        meet(&neighbours[pieces->edges[i].high], pieces->edges[i].low);
    }

    uint32_t shortest = UINT32_MAX;
    for (uint32_t i = 0; i < pieces->edge_count; i++)
        shortest = pieces->edges[i].latency < shortest ? pieces->edges[i].latency : shortest;

    rung_pieces_begin(pieces);
    for (uint32_t i = 0; i < pieces->edge_count; i++) {
        const struct rung_piece_edge *edge = &pieces->edges[i];
        uint32_t low = neighbours[edge->low].second;
        uint32_t high = neighbours[edge->high].second;
        if (low == 0 || high == 0)
            rung_pieces_join(pieces, edge->low, edge->high, share * LEAF_GRAIN);
        /* A longer link in a chain may be just the place to cut. */
        else if (low != MORE_THAN_TWO && high != MORE_THAN_TWO && edge->latency == shortest)
            rung_pieces_join(pieces, edge->low, edge->high, share * CHAIN_GRAIN);
    }
    rung_pieces_commit(pieces);
    free(neighbours);
    return true;
}

static int ascending(const void *left, const void *right)
{
    uint64_t one = *(const uint64_t *)left;
    uint64_t other = *(const uint64_t *)right;
    return (one > other) - (one < other);
}

/*
 * Merges pieces that have the same neighbours, such as a pod's edge switches. This thins the dense
 * graphs on which METIS is slow. A collision of hashes costs some locality, and nothing else.
 */
static bool merge_twins(struct rung_pieces *pieces, double share)
{
    uint64_t *keys = calloc(pieces->count, sizeof *keys);
    if (!keys)
        return false;
    for (uint32_t i = 0; i < pieces->edge_count; i++) {
        const struct rung_piece_edge *edge = &pieces->edges[i];
        keys[edge->low] += rung_mix(edge->high + 1) * edge->links;
        keys[edge->high] += rung_mix(edge->low + 1) * edge->links;
    }
    for (uint32_t piece = 0; piece < pieces->count; piece++)
        keys[piece] = keys[piece] << 32 | piece;
    qsort(keys, pieces->count, sizeof *keys, ascending);

    rung_pieces_begin(pieces);
    for (uint32_t i = 1; i < pieces->count; i++) {
        uint64_t hash = keys[i] >> 32;
        /* Pieces without neighbours gain nothing from each other, and are kept fine for balance. */
        double limit = share * (hash == 0 ? CHAIN_GRAIN : TWIN_GRAIN);
        if (hash == keys[i - 1] >> 32)
            rung_pieces_join(pieces, (uint32_t)keys[i - 1], (uint32_t)keys[i], limit);
    }
    rung_pieces_commit(pieces);
    free(keys);
    return true;
}

/* Begins a merger across every edge shorter than `window`. Fails if a piece outgrows `limit`. */
static bool join_shorter(struct rung_pieces *pieces, uint32_t window, double limit)
{
    rung_pieces_begin(pieces);
    for (uint32_t i = 0; i < pieces->edge_count; i++) {
        const struct rung_piece_edge *edge = &pieces->edges[i];
        if (edge->latency < window && !rung_pieces_join(pieces, edge->low, edge->high, limit))
            return false;
    }
    return true;
}

/* The windows that differ: each is a latency of some edge, or the longest. */
static uint64_t *list_windows(const struct rung_pieces *pieces, uint32_t longest, uint32_t *count)
{
    uint64_t *windows = malloc((pieces->edge_count + (size_t)1) * sizeof *windows);
    if (!windows)
        return NULL;
    uint32_t listed = 0;
    windows[listed++] = longest;
    for (uint32_t i = 0; i < pieces->edge_count; i++) {
        uint32_t latency = pieces->edges[i].latency;
        if (latency < longest && latency != windows[listed - 1])
            windows[listed++] = latency;
    }
    qsort(windows, listed, sizeof *windows, ascending);

    *count = 1;
    for (uint32_t i = 1; i < listed; i++)
        if (windows[i] != windows[*count - 1])
            windows[(*count)++] = windows[i];
    return windows;
}

/*
 * Workers meet as often as the shortest cut link demands, so one short link in the cut spoils it.
 * Finds the longest window for which the pieces still balance when every shorter link is inside
 * one. A longer window only makes pieces coarser, which is what allows a binary search.
 */
static bool merge_short_links(struct rung_pieces *pieces, uint32_t clusters, uint32_t longest)
{
    double limit = 0;
    if (!rung_pack_peak(pieces->weights, pieces->count, clusters, &limit))
        return false;
    limit *= WINDOW_TOLERANCE;

    uint32_t too_long = 0;
    uint64_t *windows = list_windows(pieces, longest, &too_long);
    if (!windows)
        return false;
    uint32_t best = 0;
    bool enough_memory = true;
    while (enough_memory && too_long - best > 1) {
        uint32_t middle = best + (too_long - best) / 2;
        double peak = INFINITY;
        if (join_shorter(pieces, (uint32_t)windows[middle], limit))
            enough_memory = rung_pack_peak(pieces->merged_weights, pieces->count, clusters, &peak);
        if (peak <= limit)
            best = middle;
        else
            too_long = middle;
    }
    if (best > 0 && join_shorter(pieces, (uint32_t)windows[best], limit))
        rung_pieces_commit(pieces);
    free(windows);
    return enough_memory;
}

bool rung_coarsen(struct rung_pieces *pieces, uint32_t clusters, uint32_t longest_window)
{
    double share = pieces->total_weight / clusters;
    return merge_leaves_and_chains(pieces, share) &&
           merge_short_links(pieces, clusters, longest_window) && merge_twins(pieces, share);
}
