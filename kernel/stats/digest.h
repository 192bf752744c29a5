/*
 * The digest is the sum, modulo 2^128, of one XXH3 hash per unit. So it does not depend on the
 * order of the units, and the digests of two parts of a model add up to that of the whole.
 */
#ifndef RUNG_STATS_DIGEST_H
#define RUNG_STATS_DIGEST_H

#include <rung/result.h>

typedef __uint128_t rung_digest;

/* Covers the unit's path and each counter, peak and histogram, in the table's order. */
rung_digest rung_digest_unit(struct rung_tally unit);

void rung_digest_format(rung_digest digest, char text[RUNG_DIGEST_LENGTH + 1]);

#endif
