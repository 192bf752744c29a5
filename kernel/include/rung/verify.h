/*
 * Runs a topology in several ways that must not matter, and says where two runs first differ.
 *
 * Each run is a forked process, so that it has static variables of its own and its crash is only a
 * finding. Call these while the process has one thread, as in a Check test or at a program's start.
 */
#ifndef RUNG_VERIFY_H
#define RUNG_VERIFY_H

#include <rung/simulation.h>

/* Each is compared with the reference: one thread, on which units sleep. Try them in this order. */
enum rung_trial {
    RUNG_TRIAL_REPEAT,
    RUNG_TRIAL_LOCKSTEP,
    RUNG_TRIAL_REVERSED,
    RUNG_TRIAL_SHUFFLED,
    RUNG_TRIAL_THREADS,
    RUNG_TRIAL_SCATTERED,
    RUNG_TRIAL_CHECKPOINT,
    RUNG_TRIAL_MOVED,
    RUNG_TRIAL_UNOBSERVED,
};

/* One word, and what the trial does. NULL past the last trial. */
RUNG_API const char *rung_trial_name(unsigned trial);
RUNG_API const char *rung_trial_doc(unsigned trial);

struct rung_verifier {
    const struct rung_topology *topology;
    struct rung_options options;

    /* How an ordinary run ends. */
    enum rung_ending ending;
    rung_cycle cycles;
    rung_cycle reach_; /* the last cycle that it simulated, or a little more */
    RUNG_RESERVED_(4);
};

/*
 * Makes an ordinary run, and fails if that does. Of the options it uses `seed`, `cycles`, `warmup`,
 * and `threads` for the trials that have several. A verifier holds nothing that must be freed.
 */
RUNG_API bool rung_verifier_init(struct rung_verifier *verifier,
                                 const struct rung_topology *topology,
                                 const struct rung_options *options, struct rung_error *error);

struct rung_difference {
    bool is_found;
    rung_cycle cycle;
    uint32_t unit;     /* or RUNG_NONE */
    char text[4096];   /* lines: the place, and what each run did there */
    const char *cause; /* the likely one */
    RUNG_RESERVED_(4);
};

/* Returns false only if the host failed. */
RUNG_API bool rung_verifier_try(const struct rung_verifier *verifier, enum rung_trial trial,
                                struct rung_difference *difference, struct rung_error *error);

/*
 * Collective: refuses ranks that differ in their topology, their code or the files that their units
 * read. A simulation itself compares only the first, and its options.
 */
RUNG_API bool rung_verify_ranks(struct rung_ranks *ranks, const struct rung_topology *topology,
                                struct rung_error *error);

#endif
