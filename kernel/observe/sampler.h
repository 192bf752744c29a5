/* Writes statistics every so many cycles, as CSV. */
#ifndef RUNG_OBSERVE_SAMPLER_H
#define RUNG_OBSERVE_SAMPLER_H

#include "engine/simulation.h"

#include <rung/observer.h>

struct rung_sampler {
    FILE *file;       /* on rank 0 */
    rung_cycle every; /* 0 for no samples */
    bool *chosen;     /* by unit, or NULL for totals */
    void **states;    /* by unit: scratch for the structs of the chosen */
    bool has_header;
    rung_cycle next_look;

    /* Rows wait here until it is certain that the run lasts beyond them. */
    FILE *waiting;
    char *waiting_text;
    size_t waiting_size;
    rung_cycle latest_row;
};

/* `is_wanted` says whether any rank has a file. Call rung_sampler_finish() in any case. */
bool rung_sampler_init(struct rung_sampler *sampler, const struct rung_topology *topology,
                       const struct rung_sample_options *options, bool is_wanted,
                       struct rung_error *error);
void rung_sampler_finish(struct rung_sampler *sampler);

/* Collective. */
bool rung_sampler_look(struct rung_sampler *sampler, struct rung_simulation *simulation);

/* Adds a row for the end, if the run has come to one. Collective, but may fail on rank 0 alone. */
bool rung_sampler_close(struct rung_sampler *sampler, struct rung_simulation *simulation,
                        struct rung_error *error);

#endif
