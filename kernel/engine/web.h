/*
 * Which ranks exchange messages. Those that share a link must. News travels from neighbour to
 * neighbour, one hop a window, and has to reach every rank within `stop_delay`; where the links
 * alone are too roundabout for that, more ranks become neighbours.
 */
#ifndef RUNG_ENGINE_WEB_H
#define RUNG_ENGINE_WEB_H

#include "engine/plan.h"

enum {
    RUNG_HOPS_MAX = 16
};

struct rung_web {
    bool *is_neighbour; /* by rank; the caller frees it */
    uint32_t hops;      /* between the two ranks that are farthest apart */
};

/* Collective. It may shorten the plan's window. */
bool rung_web_init(struct rung_web *web, struct rung_plan *plan, struct rung_error *error);

#endif
