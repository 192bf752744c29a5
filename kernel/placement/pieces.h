/* The graph that the partitioner works on. A piece is a set of units that will share a cluster. */
#ifndef RUNG_PLACEMENT_PIECES_H
#define RUNG_PLACEMENT_PIECES_H

#include <rung/topology.h>

/* Links of one latency, in either direction, between two pieces. Two edges may have equal ends. */
struct rung_piece_edge {
    uint32_t low, high;
    uint32_t latency, links;
};

struct rung_pieces {
    uint32_t unit_count, count, edge_count;
    uint32_t *piece_of; /* by unit */
    double *weights;
    double total_weight;
    struct rung_piece_edge *edges;

    /* A merger under trial: a union-find forest, and the weight under each root. */
    uint32_t *parents;
    double *merged_weights;
};

/*
 * Starts with one piece for each unit that takes part. `piece_of` numbers those from 0, has
 * RUNG_NONE for the rest, and is kept up to date. Without `weights`, a unit weighs one plus its
 * links. Returns false when out of memory; call finish either way.
 */
bool rung_pieces_init(struct rung_pieces *pieces, const struct rung_topology *topology,
                      const double *weights, uint32_t *piece_of);
void rung_pieces_finish(struct rung_pieces *pieces);

/* Starts a merger, dropping any that was not committed. */
void rung_pieces_begin(struct rung_pieces *pieces);

/* Returns whether the two are now one, which is refused if it would weigh more than `limit`. */
bool rung_pieces_join(struct rung_pieces *pieces, uint32_t one, uint32_t other, double limit);

/* Numbers the merged pieces in the order of their first units, and drops the edges inside them. */
void rung_pieces_commit(struct rung_pieces *pieces);

#endif
