/*
 * How a mode rewrites a topology. The kernel knows no mode: each is an extension, whose rule lists
 * edits. Units keep their numbers in the exact topology while the rule runs, and all that it leaves
 * alone carries over.
 */
#ifndef RUNG_INTERNAL_REWRITE_H
#define RUNG_INTERNAL_REWRITE_H

#include <rung/mode.h>

#define RUNG_MODE "mode" /* the kind of extension */

/* The number that a unit had in the exact topology. For one that the mode added, that of the unit
 * `near`. */
uint32_t rung_topology_exact_unit(const struct rung_topology *topology, uint32_t unit);

/*
 * A hook for the table of a mode's unit, which lets all workers share a long piece of its work. It
 * may be called just before `work`, at the unit's first tick of an interval, and then does what
 * that call would begin with: the result must be the same without it. It runs beside those of other
 * units, so it may change its own state and memory, call rung_now(), rung_fail() and
 * rung_fail_with(), and do nothing else. In particular it must not touch a port, or log.
 */
#define RUNG_HEAD_START(function) RUNG_HOOK_(RUNG_HOOK_HEAD_START_, function)

struct rung_rewrite;

struct rung_mode {
    /* False with rung_topology_refuse(), or with no error if memory is short. */
    bool (*rule)(struct rung_rewrite *rewrite, const struct rung_topology *exact,
                 struct rung_error *error);
};

struct rung_end {
    uint32_t unit;
    const char *port;
    uint32_t index;
};

/*
 * Runs the unit as the type `stand_in`, whose struct begins with that of its own type. It keeps its
 * type's name and table, and gains the stand-in's rows; of two hooks, the stand-in's counts. If
 * other units of its type stay as they are, the stand-in may add no statistics.
 */
void rung_rewrite_extend(struct rung_rewrite *rewrite, uint32_t unit, const char *stand_in);

/* Its links go with it, unless they were moved. */
void rung_rewrite_remove(struct rung_rewrite *rewrite, uint32_t unit);

/* Returns the number of the new unit, whose period is 1. Errors about it name the place of the unit
 * `near`. */
uint32_t rung_rewrite_add(struct rung_rewrite *rewrite, const char *path, const char *type,
                          uint32_t near);

/* For a parameter that is a whole number. */
void rung_rewrite_set(struct rung_rewrite *rewrite, uint32_t unit, const char *param,
                      uint64_t value);

/* Says what the unit costs the host, for sharing units among workers. Any other counts as 1. */
void rung_rewrite_weigh(struct rung_rewrite *rewrite, uint32_t unit, uint32_t weight);

/* Moves the links of a port of the exact topology, in both directions. */
void rung_rewrite_move(struct rung_rewrite *rewrite, struct rung_end from, struct rung_end to);

/* Adds a link in one direction, of the default capacity. */
void rung_rewrite_link(struct rung_rewrite *rewrite, struct rung_end from, struct rung_end to,
                       uint32_t latency, uint32_t width);

#endif
