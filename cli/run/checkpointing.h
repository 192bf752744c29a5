/* When a run writes its checkpoints, and what it says about them. */
#ifndef CLI_CHECKPOINTING_H
#define CLI_CHECKPOINTING_H

#include "common/command.h"

#include <rung/simulation.h>

/* clang-format off */
#define CHECKPOINT_OPTION \
    {"--checkpoint", OPTION_FILE, "FILE", .doc = "Save the run there on SIGINT or SIGTERM"}
#define CHECKPOINT_AT_OPTION \
    {"--checkpoint-at", OPTION_NUMBER, "N", "Also save it at the start of cycle N", \
     .max = RUNG_CYCLE_MAX}
#define CHECKPOINT_EVERY_OPTION \
    {"--checkpoint-every", OPTION_NUMBER, "N", "Also save it every N cycles", .min = 1, \
     .max = RUNG_CYCLE_MAX}
/* clang-format on */

struct checkpointing {
    const char *path;         /* NULL for none */
    rung_cycle at, every;     /* RUNG_IDLE for never */
    rung_cycle resumed_at;    /* nothing earlier is saved, even if the run has to start again */
    rung_cycle tried_at;      /* RUNG_IDLE before the first */
    bool has_failed;          /* the latest did */
    struct rung_ranks *ranks; /* calls with a simulation are collective; rank 0 writes and speaks */
};

/* From the values of those three options, which must follow each other. */
struct checkpointing checkpointing_from(const struct option_value *values);

/* Refuses options that would never write a checkpoint. */
bool checkpointing_check(const struct checkpointing *plan, const struct arguments *arguments,
                         rung_cycle cycle_limit, struct rung_error *error);

/* Refuses a checkpoint that would replace the file at `path`, which may be NULL. */
bool checkpointing_spares(const struct checkpointing *plan, const char *path, const char *role,
                          const struct arguments *arguments, struct rung_error *error);

/* Fails before the run on a path that cannot be written, or a unit that cannot be saved. */
bool checkpointing_start(const struct checkpointing *plan, struct rung_simulation *simulation,
                         struct rung_error *error);

/* The cycle of the next checkpoint, or RUNG_IDLE. */
rung_cycle checkpointing_next(const struct checkpointing *plan);

/* Prints its error, if any: a run is worth more than its checkpoint, so it goes on. */
void checkpointing_save(struct checkpointing *plan, struct rung_simulation *simulation);

/* Saves a run that a signal has paused, or says that the run ended too early. */
void checkpointing_finish(struct checkpointing *plan, struct rung_simulation *simulation);

#endif
