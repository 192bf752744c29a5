/* Where the shipped units and the command deal with the host, and not with the model. */
#ifndef RUNG_INTERNAL_HOST_H
#define RUNG_INTERNAL_HOST_H

#include <rung/topology.h>

/* Puts the folder of the shipped topologies in `folder`. False if there is none that fits. */
bool rung_shipped_folder(char *folder, size_t size);

/* The same for a file that the build makes in `built_in`, and installs in Rung's own folder. */
bool rung_shipped_module(const char *built_in, const char *name, char *path, size_t size);

/*
 * Moves the bulk of a large topology to a nameless file in $TMPDIR, for a rank that will use little
 * of it. Nothing may be using it meanwhile. Returns whether it did; it works the same either way.
 */
bool rung_topology_page_out(struct rung_topology *topology);

/*
 * Whether the run has been asked to pause. It is for a unit that waits for the host within `work`,
 * and should then return. The answer depends on the host's timing.
 */
bool rung_is_pausing(const void *unit);

#endif
