/* A crew is one division of the model among workers: a plan, its clusters, and their threads. */
#ifndef RUNG_ENGINE_CREW_H
#define RUNG_ENGINE_CREW_H

#include "engine/head_start.h"
#include "engine/meter.h"
#include "engine/traffic.h"
#include "sync/ladder.h"

/* What a step asks of each cluster. Those of one paragraph combine, and happen in this order. */
enum rung_job {
    RUNG_JOB_IMPORT = 1 << 0,
    RUNG_JOB_TRANSFER = 1 << 1,
    RUNG_JOB_WAKE_ALL = 1 << 2,
    RUNG_JOB_CENSUS = 1 << 3,
    RUNG_JOB_WORK = 1 << 4,

    RUNG_JOB_POPULATE = 1 << 5,
    RUNG_JOB_ADOPT = 1 << 6,
    RUNG_JOB_RESTORE = 1 << 7,
    RUNG_JOB_SETTLE = 1 << 8,
    RUNG_JOB_CLEAR = 1 << 9,
    RUNG_JOB_FINISH = 1 << 10,
    RUNG_JOB_RELEASE = 1 << 11,

    RUNG_JOB_CREATE = 1 << 12,

    RUNG_JOB_DESTROY = 1 << 13,

    RUNG_JOB_HEAD_START = 1 << 14,
};

/* Workers only read it. The scheduler may write it between steps. */
struct rung_crew {
    struct rung_plan plan;
    struct rung_ladder *ladder;
    struct rung_cluster_channel *channels;
    struct rung_exchange *exchange; /* with other ranks, or NULL */
    struct rung_commons *commons;
    struct rung_error *create_errors; /* by cluster */
    uint32_t clusters_per_thread;
    _Atomic rung_cycle *claims; /* by cluster: the latest window that a worker took on; or NULL */
    struct rung_head_starts *head_starts; /* or NULL */
    bool is_solo; /* the scheduler's thread holds every unit, and so runs a window unaided */
    uint64_t seed;
    struct rung_meters meters;

    /* Arguments of jobs */
    rung_cycle census_horizon;
    const struct rung_plan *former;          /* of RUNG_JOB_ADOPT */
    const struct rung_link_traffic *traffic; /* of RUNG_JOB_RESTORE */
};

/* Collective. Starts `options->threads` workers, whose clusters are laid out but still empty. */
struct rung_crew *rung_crew_create(const struct rung_topology *topology,
                                   const struct rung_options *options, struct rung_commons *commons,
                                   struct rung_error *error);

/* What the units hold outlives it, unless RUNG_JOB_RELEASE came first. */
void rung_crew_destroy(struct rung_crew *crew);

/* The caller has entered the ladder. Workers that have no part in the step do not meet for it. */
struct rung_report rung_crew_step(struct rung_crew *crew, struct rung_order order);

/* The first failure, by cycle and path, or NULL. */
const struct rung_error *rung_crew_failure(const struct rung_crew *crew);

#endif
