/* A distribution of flow sizes, from a file of points: size, then cumulative probability. */
#ifndef WORKLOADS_TRAFFIC_SIZES_H
#define WORKLOADS_TRAFFIC_SIZES_H

#include <rung/setup.h>

struct rung_sizes {
    double mean, largest;
    size_t count;
    struct rung_size_point {
        double size, share; /* the share of flows that are no larger */
    } * points;
};

/* Its key is the file's path. */
extern const struct rung_shared rung_shared_sizes;

/* The size that `share` of all flows do not pass, for a share in [0, 1). Linear between points. */
double rung_sizes_quantile(const struct rung_sizes *sizes, double share);

#endif
