/*
 * kernel/harness runs one unit between probes, which are units that a test controls. It uses the
 * public API and kernel/base only.
 *
 * A probe runs in every cycle, so it sees what the test did between two. The rig ends each run by a
 * pause, since a run to a given cycle gives every unit an extra call, and hides a missed wake-up.
 */
#ifndef RUNG_HARNESS_RIG_H
#define RUNG_HARNESS_RIG_H

#include "base/error.h"

#include <rung/rig.h>

enum {
    RUNG_PROBE_ROWS = 3
};

/* Messages of one direction, each after the cycle in which it was added. */
struct rung_lane {
    unsigned char *records;
    size_t first, end, capacity;
    uint32_t least_size, size; /* a message's struct, and that with its extra bytes; 0 if unwired */
};

/* The far end of one port, or of one element of an array. */
struct rung_probe {
    struct rung_rig *rig;
    const struct rung_row *input, *output; /* the unit's; either may be NULL */
    const char *port;                      /* NULL for the probe that only keeps time */
    uint32_t index;
    struct rung_lane fed, taken;
    bool is_stalled;

    /* Each has a type of its own, since its messages depend on the port. */
    struct rung_type type;
    struct rung_row rows[RUNG_PROBE_ROWS];
    char type_name[32];
};

struct rung_rig {
    struct rung_error error;
    struct rung_registry *registry;
    struct rung_topology *topology;
    struct rung_simulation *simulation;
    const struct rung_type *type;
    struct rung_probe *probes; /* probe i is unit i + 1 */
    uint32_t probe_count;
    rung_cycle patience;

    /* What ends the current run */
    rung_cycle pause_at;
    const struct rung_probe *awaited;
    bool is_ending; /* probes then sleep, so that the run can drain */
};

/* assemble.c: from the setup to a simulation at cycle 0. */
bool rung_rig_assemble(struct rung_rig *rig, const struct rung_manifest *manifest,
                       const struct rung_rig_setup *setup);

/* probe.c */
void rung_probe_define(struct rung_probe *probe, uint32_t number, const struct rung_wire *wire);
void rung_probe_attach(struct rung_probe *probe, void *unit);

/* False if memory is short. */
bool rung_lane_add(struct rung_lane *lane, rung_cycle cycle, const void *message, size_t size);
/* The lane must not be empty. */
rung_cycle rung_lane_remove(struct rung_lane *lane, void *message, size_t size);

static inline size_t rung_lane_count(const struct rung_lane *lane)
{
    return lane->end - lane->first;
}

#endif
