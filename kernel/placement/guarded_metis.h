/* The one call into METIS, which is kept from disturbing the rest of the process. */
#ifndef RUNG_PLACEMENT_GUARDED_METIS_H
#define RUNG_PLACEMENT_GUARDED_METIS_H

#include <metis.h>
#include <rung/base.h>

/* Undirected, with two vertices or more, no loop, no repeated edge and no weight under one. */
struct rung_metis_graph {
    idx_t vertex_count;
    idx_t *vertex_weights;
    idx_t *starts; /* vertex v's neighbours are from starts[v] up to starts[v + 1] */
    idx_t *neighbours, *edge_weights;
};

/* Gives each vertex the side 0 or 1, with `first_part` of the weight on side 0. */
bool rung_metis_bisect(const struct rung_metis_graph *graph, double first_part, idx_t *sides,
                       struct rung_error *error);

#endif
