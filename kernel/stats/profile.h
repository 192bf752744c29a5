/* A profile's place in a result file. */
#ifndef RUNG_STATS_PROFILE_H
#define RUNG_STATS_PROFILE_H

#include "stats/json_writer.h"

#include <rung/profile.h>

enum {
    RUNG_RESULT_FORMAT = 1
};

void rung_profile_write(struct rung_json_writer *writer, const struct rung_profile *profile,
                        const struct rung_topology *topology);

#endif
