#include "bench/spread.h"

#include <stdlib.h>

static int compare(const void *left, const void *right)
{
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a > b) - (a < b);
}

struct rung_spread rung_spread_of(double *samples, size_t count)
{
    qsort(samples, count, sizeof *samples, compare);
    return (struct rung_spread){.median = (samples[(count - 1) / 2] + samples[count / 2]) / 2,
                                .min = samples[0],
                                .max = samples[count - 1]};
}
