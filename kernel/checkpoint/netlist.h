/*
 * A resolved topology in binary. It names each type, parameter, choice and port, so that it loads
 * again after a unit's table has changed. Flat YAML would do the same, but a large model
 * takes about ten times as long to load from it.
 *
 *     file, overrides, clock, stop_delay, params
 *     types:  name, and each row's role and name
 *     units:  path, type, period, and a value for each parameter
 *     shapes: latency, width, capacity
 *     links:  unit, row and index of each end, and the shape
 *     if a mode rewrites all that: its name, and the interval
 *
 * Each list starts with its length. A link's units are steps from those of the link before last,
 * modulo 2^24.
 */
#ifndef RUNG_CHECKPOINT_NETLIST_H
#define RUNG_CHECKPOINT_NETLIST_H

#include "checkpoint/bytes.h"
#include "topology/netlist.h"

/* Files hold these numbers, so they must not change. */
enum rung_saved_role {
    RUNG_SAVED_OTHER,
    RUNG_SAVED_PARAM,
    RUNG_SAVED_INPUT,
    RUNG_SAVED_OUTPUT,
};

enum rung_saved_value {
    RUNG_SAVED_NATURAL,
    RUNG_SAVED_INTEGER,
    RUNG_SAVED_BOOL,
    RUNG_SAVED_REAL,
    RUNG_SAVED_TEXT,
    RUNG_SAVED_DEFAULT, /* of a file, which unlike a given path is not resolved */
};

void rung_netlist_write(struct rung_buffer *buffer, const struct rung_topology *rewritten);

/* Checks what loading YAML does. `name` is the checkpoint's. It takes the registry over. */
struct rung_topology *rung_netlist_read(struct rung_slice saved, struct rung_registry *registry,
                                        const char *name, struct rung_error *error);

#endif
