/* Who sends to whom. */
#ifndef WORKLOADS_TRAFFIC_PATTERNS_H
#define WORKLOADS_TRAFFIC_PATTERNS_H

#include <rung/base.h>

#define RUNG_PATTERN_NAMES                                                                  \
    "uniform transpose bitcomp bitrev shuffle tornado neighbor hotspot permutation incast " \
    "all_to_all"

enum rung_pattern {
    RUNG_PATTERN_UNIFORM,
    RUNG_PATTERN_TRANSPOSE,
    RUNG_PATTERN_BITCOMP,
    RUNG_PATTERN_BITREV,
    RUNG_PATTERN_SHUFFLE,
    RUNG_PATTERN_TORNADO,
    RUNG_PATTERN_NEIGHBOR,
    RUNG_PATTERN_HOTSPOT,
    RUNG_PATTERN_PERMUTATION,
    RUNG_PATTERN_INCAST,
    RUNG_PATTERN_ALL_TO_ALL,
};

/* Node x + width * y is in column x and row y. A line or a ring has one row. */
struct rung_grid {
    uint32_t nodes, width;
};

/* What the pattern needs and the grid lacks, such as "a square grid"; or NULL. */
const char *rung_pattern_lacks(enum rung_pattern pattern, struct rung_grid grid);

/* The one node that `source` sends to, or RUNG_NONE if the grid alone does not decide that. */
uint32_t rung_pattern_partner(enum rung_pattern pattern, struct rung_grid grid, uint32_t source,
                              uint32_t seed);

#endif
