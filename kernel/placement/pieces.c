#include "placement/pieces.h"

#include "topology/netlist.h"

#include <stdlib.h>
#include <string.h>

/* Only a repeat of the last edge is folded in: that is cheap, and catches every two-way link. */
static inline uint32_t add_edge(struct rung_piece_edge *edges, uint32_t count, uint32_t one,
                                uint32_t other, uint32_t latency, uint32_t links)
{
    if (one == other)
        return count;
    uint32_t low = one < other ? one : other;
    uint32_t high = one < other ? other : one;
    if (count > 0) {
        struct rung_piece_edge *last = &edges[count - 1];
        if (last->low == low && last->high == high && last->latency == latency) {
            last->links += links;
            return count;
        }
    }
    edges[count] = (struct rung_piece_edge){low, high, latency, links};
    return count + 1;
}

/* Also counts each piece's links as its weight. */
static void collect_edges(struct rung_pieces *pieces, const struct rung_topology *topology)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < topology->link_count; i++) {
        rung_netlist_pass(topology, i);
        const struct rung_netlist_link *link = &topology->links[i];
        uint32_t from = pieces->piece_of[link->from.unit];
        uint32_t to = pieces->piece_of[link->to.unit];
        if (from == to)
            continue;
        if (from != RUNG_NONE)
            pieces->weights[from]++;
        if (to != RUNG_NONE)
            pieces->weights[to]++;
        if (from != RUNG_NONE && to != RUNG_NONE)
            count =
                add_edge(pieces->edges, count, from, to, topology->shapes[link->shape].latency, 1);
    }
    pieces->edge_count = count;
}

/* Scales the heaviest to one, so that no sum overflows. Returns false if all weigh nothing. */
static bool adopt_weights(struct rung_pieces *pieces, const double *weights)
{
    const uint32_t *piece_of = pieces->piece_of;
    double heaviest = 0;
    for (uint32_t unit = 0; unit < pieces->unit_count; unit++)
        heaviest =
            piece_of[unit] != RUNG_NONE && weights[unit] > heaviest ? weights[unit] : heaviest;
    for (uint32_t unit = 0; heaviest > 0 && unit < pieces->unit_count; unit++) {
        if (piece_of[unit] != RUNG_NONE)
            pieces->weights[piece_of[unit]] = weights[unit] / heaviest;
    }
    return heaviest > 0;
}

bool rung_pieces_init(struct rung_pieces *pieces, const struct rung_topology *topology,
                      const double *weights, uint32_t *piece_of)
{
    uint32_t count = 0;
    for (uint32_t unit = 0; unit < topology->unit_count; unit++)
        count += piece_of[unit] != RUNG_NONE;
    *pieces = (struct rung_pieces){
        .unit_count = topology->unit_count,
        .count = count,
        .weights = calloc(count + (size_t)1, sizeof *pieces->weights),
        .edges = malloc((topology->link_count + (size_t)1) * sizeof *pieces->edges),
        .parents = calloc(count + (size_t)1, sizeof *pieces->parents),
        .merged_weights = calloc(count + (size_t)1, sizeof *pieces->merged_weights),
    };
    pieces->piece_of = piece_of;
    if (!pieces->weights || !pieces->edges || !pieces->parents || !pieces->merged_weights)
        return false;

    collect_edges(pieces, topology);
    bool is_measured = weights && adopt_weights(pieces, weights);
    for (uint32_t piece = 0; piece < count; piece++) {
        pieces->weights[piece] += !is_measured;
        pieces->total_weight += pieces->weights[piece];
    }
    return true;
}

void rung_pieces_finish(struct rung_pieces *pieces)
{
    free(pieces->weights);
    free(pieces->edges);
    free(pieces->parents);
    free(pieces->merged_weights);
}

void rung_pieces_begin(struct rung_pieces *pieces)
{
    for (uint32_t piece = 0; piece < pieces->count; piece++)
        pieces->parents[piece] = piece;
    memcpy(pieces->merged_weights, pieces->weights, pieces->count * sizeof *pieces->weights);
}

static uint32_t find_root(uint32_t *parents, uint32_t piece)
{
    while (parents[piece] != piece) {
        parents[piece] = parents[parents[piece]];
        piece = parents[piece];
    }
    return piece;
}

bool rung_pieces_join(struct rung_pieces *pieces, uint32_t one, uint32_t other, double limit)
{
    one = find_root(pieces->parents, one);
    other = find_root(pieces->parents, other);
    if (one == other)
        return true;
    double weight = pieces->merged_weights[one] + pieces->merged_weights[other];
    if (weight > limit)
        return false;

    uint32_t root = one < other ? one : other;
    uint32_t child = one < other ? other : one;
    pieces->parents[child] = root;
    pieces->merged_weights[root] = weight;
    pieces->merged_weights[child] = 0;
    return true;
}

void rung_pieces_commit(struct rung_pieces *pieces)
{
    /* A parent precedes its children, so one pass turns the forest into the new numbers. */
    uint32_t *numbers = pieces->parents;
    uint32_t count = 0;
    for (uint32_t piece = 0; piece < pieces->count; piece++) {
        if (numbers[piece] == piece) {
            pieces->weights[count] = pieces->merged_weights[piece];
            numbers[piece] = count++;
        } else {
            numbers[piece] = numbers[numbers[piece]];
        }
    }
    if (count == pieces->count)
        return;
    pieces->count = count;

    for (uint32_t unit = 0; unit < pieces->unit_count; unit++) {
        if (pieces->piece_of[unit] != RUNG_NONE)
            pieces->piece_of[unit] = numbers[pieces->piece_of[unit]];
    }

    uint32_t kept = 0;
    for (uint32_t i = 0; i < pieces->edge_count; i++) {
        struct rung_piece_edge edge = pieces->edges[i];
        kept = add_edge(pieces->edges, kept, numbers[edge.low], numbers[edge.high], edge.latency,
                        edge.links);
    }
    pieces->edge_count = kept;
}
