/* Saves a run between two cycles, and takes it up again. docs/checkpoints.md has the rules. */
#ifndef RUNG_CHECKPOINT_H
#define RUNG_CHECKPOINT_H

#include <rung/simulation.h>

/*
 * These four need a simulation that has not ended, between two runs. If one fails the simulation
 * can go on, unless a unit called rung_fail(). Over ranks they are collective, as is restoring, and
 * give the bytes of a serial run: rank 0 writes the file or gets the memory, the others a size of
 * 0.
 */

/* Optional, before a long run: fails if a unit cannot be saved, and notes the input files. */
RUNG_API bool rung_checkpoint_prepare(struct rung_simulation *simulation, struct rung_error *error);

/* Replaces the file whole or not at all. */
RUNG_API bool rung_checkpoint_save(struct rung_simulation *simulation, const char *path,
                                   struct rung_error *error);

/* The same bytes in memory, for the caller to free(); or NULL. */
RUNG_API void *rung_checkpoint_to_memory(struct rung_simulation *simulation, size_t *size,
                                         struct rung_error *error);

/*
 * Fails, naming the unit or link, if what would be saved holds an address of this process. It is a
 * test for small models: among many millions of random words, one may look like an address.
 */
RUNG_API bool rung_checkpoint_check_pointers(struct rung_simulation *simulation,
                                             struct rung_error *error);

struct rung_checkpoint;

/* Each refuses what is cut, corrupt or of a later format. `name` stands for the file in errors. */
RUNG_API struct rung_checkpoint *rung_checkpoint_open(const char *path, struct rung_error *error);
RUNG_API struct rung_checkpoint *rung_checkpoint_from_memory(const char *name, const void *bytes,
                                                             size_t size, struct rung_error *error);

/* Accepts NULL. What was made from the checkpoint lives on. */
RUNG_API void rung_checkpoint_destroy(struct rung_checkpoint *checkpoint);

/* The first cycle that had not run. */
RUNG_API rung_cycle rung_checkpoint_cycle(const struct rung_checkpoint *checkpoint);

/* The run's `seed`, `cycles` and `warmup`; the rest is zero. */
RUNG_API struct rung_options rung_checkpoint_options(const struct rung_checkpoint *checkpoint);

/*
 * The saved topology, checked against today's types. It loads the saved run's plug-ins, except
 * where the registry has one of the same file name. The registry must outlive the result.
 */
RUNG_API struct rung_topology *rung_checkpoint_topology(const struct rung_checkpoint *checkpoint,
                                                        const struct rung_registry *registry,
                                                        struct rung_error *error);

/*
 * Makes a simulation that stands at the checkpoint's cycle. `topology` is the saved one, or the one
 * that the saved run used. `options` give all but `seed`, `cycles` and `warmup`. It fails if an
 * input file has changed.
 *
 * If the code or a unit's layout has changed, the saved state is of no use. The simulation then
 * stands at cycle 0, to be run again, and rung_checkpoint_replay_reason() says why.
 */
RUNG_API struct rung_simulation *rung_checkpoint_restore(struct rung_checkpoint *checkpoint,
                                                         const struct rung_topology *topology,
                                                         const struct rung_options *options,
                                                         struct rung_error *error);

/* Why the latest restore stands at cycle 0, or NULL if it used the saved state. */
RUNG_API const char *rung_checkpoint_replay_reason(const struct rung_checkpoint *checkpoint);

#endif
