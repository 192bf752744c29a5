/*
 * Functional warming of caches and buses. They exchange the messages of coherence.h, but each is a
 * call that turns the message into its answer. So no line is ever in a passing state, and every
 * call leaves the directories exact and the levels inclusive.
 */
#ifndef MODELS_MEM_WARMING_H
#define MODELS_MEM_WARMING_H

#include "below.h"

#include <rung/warming.h>

/* The ports of both warmers. */
#define WARM_PORTS   \
    {                \
        "up", "down" \
    }
enum {
    WARM_UP,
    WARM_DOWN
};

/* As rung_below_send(). A network between the two levels is left out. */
void rung_warm_below(const struct rung_warmed *self, const struct below *below,
                     struct rung_access *message);

void rung_warm_bus(const struct rung_warmed *self, const struct below *below,
                   struct rung_access *message);

#endif
