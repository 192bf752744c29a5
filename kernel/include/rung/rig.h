/*
 * Runs one unit on the real engine, with the caller at the far end of each of its links.
 * harness.h wraps this for Check; use it directly with another framework, or to test a failure.
 *
 * The first error stays, for rung_rig_error() to tell, and every later call does nothing.
 */
#ifndef RUNG_RIG_H
#define RUNG_RIG_H

#include <rung/result.h>

#define RUNG_RIG_WIRES_MAX 16
#define RUNG_RIG_PATIENCE 100000

/* How one port is wired. Zero is each member's default, which an unlisted port gets. */
struct rung_wire {
    const char *port;
    uint32_t count; /* of an array; 1 by default */
    uint32_t latency, width, capacity;
    bool open;                                   /* leave an optional port unwired */
    const struct rung_message *(*message)(void); /* for a rung_any port: rung_message_TAG */
    RUNG_RESERVED_(2);
};

struct rung_rig_setup {
    const char *type;
    const char *params; /* as between a unit's braces in YAML: "gap: 3, period: 2" */
    struct rung_wire wires[RUNG_RIG_WIRES_MAX];
    uint64_t seed;
    bool lockstep;       /* call `work` in every cycle, which must change nothing */
    rung_cycle patience; /* the longest wait for a message or the end; RUNG_RIG_PATIENCE if 0 */
    RUNG_RESERVED_(4);
};

struct rung_rig;

/* The type is a shipped one or in `manifest`, which may be NULL. Every call accepts the result. */
RUNG_API struct rung_rig *rung_rig_create(const struct rung_manifest *manifest,
                                          const struct rung_rig_setup *setup);
RUNG_API void rung_rig_destroy(struct rung_rig *rig);

/* NULL if all has gone well. */
RUNG_API const char *rung_rig_error(const struct rung_rig *rig);

/* The first cycle that has not run. */
RUNG_API rung_cycle rung_rig_now(const struct rung_rig *rig);

/* Runs this many cycles, or until the unit stops the run. Returns rung_rig_now(). */
RUNG_API rung_cycle rung_rig_step(struct rung_rig *rig, rung_cycle cycles);

/*
 * Runs until nothing is left to happen, and calls the unit's last hooks. A stall that still holds a
 * message back makes the ending a deadlock.
 */
RUNG_API enum rung_ending rung_rig_end(struct rung_rig *rig);

/* In these, `index` is 0 unless the port is an array. */

/* Queues a message for an input. It leaves as soon as the link allows, from now on. */
RUNG_API bool rung_rig_feed(struct rung_rig *rig, const char *port, uint32_t index,
                            const void *message, size_t size);

/* How many of an input's messages have not left yet. */
RUNG_API uint64_t rung_rig_unsent(struct rung_rig *rig, const char *port, uint32_t index);

/* Stops or resumes taking an output's messages off its link, from now on. */
RUNG_API bool rung_rig_stall(struct rung_rig *rig, const char *port, uint32_t index, bool stalled);

/* How many of an output's messages have been taken off its link and not been read. */
RUNG_API uint64_t rung_rig_unread(struct rung_rig *rig, const char *port, uint32_t index);

/*
 * Reads an output's oldest message, first running until there is one. Returns the cycle in which
 * it was taken off the link, or RUNG_IDLE after an error, such as that none came.
 */
RUNG_API rung_cycle rung_rig_read(struct rung_rig *rig, const char *port, uint32_t index,
                                  void *message, size_t size);

/* The unit's struct, valid until the rig runs again. */
RUNG_API void *rung_rig_unit(struct rung_rig *rig);

RUNG_API struct rung_statistic rung_rig_statistic(struct rung_rig *rig, const char *name);

#endif
