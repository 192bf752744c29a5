/*
 * models/weave holds the modes `bound` and `bound-weave`; docs/bound-weave.md has their plan.
 * rule.c rewrites a topology for them. Its *stand-ins* extend the exact units, whose parameters,
 * set-up and statistics they inherit:
 *
 *     inorder.c, ooo.c   a core, which also runs its private caches (weaver.h)
 *     cache.c            a private cache: only its statistics and its port to the shared side
 *     network.c          a whole network-on-chip, in one unit
 *
 * These are the messages between a core and its caches.
 */
#ifndef MODELS_WEAVE_STAND_IN_H
#define MODELS_WEAVE_STAND_IN_H

#include "../mem/coherence.h"

#include <rung/internal/rewrite.h>

/* A request or a probe's answer. A request's `id` is below the cache's `mshrs`. */
struct weave_message {
    struct rung_access access;
    uint64_t victim; /* that makes room for a request: its line plus one, or 0 */
    uint64_t is_victim_dirty;
};

RUNG_MESSAGE(weave_message, RUNG_FIELD(access.address), RUNG_FIELD(access.instruction),
             RUNG_FIELD(access.id), RUNG_FIELD(access.version), RUNG_FIELD(access.client),
             RUNG_FIELD(access.server), RUNG_FIELD(access.kind), RUNG_FIELD(access.level),
             RUNG_FIELD(access.origin), RUNG_FIELD(access.flags), RUNG_FIELD(victim),
             RUNG_FIELD(is_victim_dirty));

/* What a private cache has done since the last such message. Other requests were hits. */
struct weave_tally {
    uint32_t requests, misses, upgrades, merged, stalls, evictions, write_backs;
    uint32_t invalidations, downgrades, probes_sent, prefetches, useful_prefetches;
};

RUNG_MESSAGE(weave_tally, RUNG_FIELD(requests), RUNG_FIELD(misses), RUNG_FIELD(upgrades),
             RUNG_FIELD(merged), RUNG_FIELD(stalls), RUNG_FIELD(evictions), RUNG_FIELD(write_backs),
             RUNG_FIELD(invalidations), RUNG_FIELD(downgrades), RUNG_FIELD(probes_sent),
             RUNG_FIELD(prefetches), RUNG_FIELD(useful_prefetches));

/* For a stand-in's init. False, and the topology is refused, unless it extends a unit of `type`. */
bool rung_stand_in_inherit(void *unit, const char *type);

#endif
