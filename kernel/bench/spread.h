#ifndef RUNG_BENCH_SPREAD_H
#define RUNG_BENCH_SPREAD_H

#include <rung/internal/bench.h>

/* Sorts the samples, of which there must be one at least. */
struct rung_spread rung_spread_of(double *samples, size_t count);

#endif
