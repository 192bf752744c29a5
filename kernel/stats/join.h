/* Makes one result of the parts that the ranks of a run have collected. */
#ifndef RUNG_STATS_JOIN_H
#define RUNG_STATS_JOIN_H

#include "stats/digest.h"
#include "stats/totals.h"

/* Collective: adds the other ranks' totals and digests to this one's. */
bool rung_result_join(struct rung_result *result, rung_digest *digest, struct rung_error *error);

/* Frees what rung_result_gather_units() brought. */
void rung_result_drop_units(struct rung_result *result);

#endif
