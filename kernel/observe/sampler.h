/* Writes statistics every so many cycles, as CSV. */
#ifndef RUNG_OBSERVE_SAMPLER_H
#define RUNG_OBSERVE_SAMPLER_H

#include "engine/simulation.h"

#include <rung/observer.h>

struct rung_sampler {
    FILE *file;
    rung_cycle every;
    bool *chosen; /* by unit, or NULL for totals */
    bool has_header;
    rung_cycle next_look;

    /* Rows wait here until it is certain that the run lasts beyond them. */
    FILE *waiting;
    char *waiting_text;
    size_t waiting_size;
    rung_cycle latest_row;
};

/* Call rung_sampler_finish() in any case. */
bool rung_sampler_init(struct rung_sampler *sampler, const struct rung_topology *topology,
                       const struct rung_sample_options *options, struct rung_error *error);
void rung_sampler_finish(struct rung_sampler *sampler);

bool rung_sampler_look(struct rung_sampler *sampler, struct rung_simulation *simulation);

/* Adds a row for the end of the run, if it has come to one. */
bool rung_sampler_close(struct rung_sampler *sampler, struct rung_simulation *simulation,
                        struct rung_error *error);

#endif
