/* Functional warming of a core: the tables that it has, and the caches behind it. */
#ifndef MODELS_CPU_WARMING_H
#define MODELS_CPU_WARMING_H

#include "branches.h"
#include "tlb.h"

#include <rung/warming.h>

/* Each pointer is NULL if the core has no such part. */
struct core_parts {
    const struct rung_warmed *code, *data; /* the units behind its ports */
    struct lookaside *held;                /* lines of code that it need not ask for */
    uint64_t *line;                        /* of code, the latest; it skips even `held` */
    struct branch_unit *branches;
    struct tlbs *tlbs;
    uint32_t code_shift, data_shift;
};

/* The unit behind an output of any unit, or NULL. */
const struct rung_warmed *rung_warmed_behind(const struct rung_warmed *unit, const char *port);

void rung_warm_core(const struct core_parts *parts, const struct rung_step *steps, size_t count);

#endif
