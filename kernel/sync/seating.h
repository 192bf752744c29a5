/*
 * Where each thread of a ladder runs, and to whom it reports its arrival. Thread 0 is the
 * scheduler. Threads get the fewest last-level caches and packages that have a core for each,
 * starting from the CPU that the caller is on, and share out all the cores there. So no two of
 * them compete for a core, and the system can still move each away from another process.
 */
#ifndef RUNG_SYNC_SEATING_H
#define RUNG_SYNC_SEATING_H

#include <hwloc.h>
#include <rung/base.h>

/* The most threads that meet in one group of the arrival tree, its leader included. */
#define RUNG_GROUP_MAX 8

struct rung_cpu_seat {
    hwloc_obj_t home;    /* one hardware thread of `cpus`, which places the seat in the tree */
    hwloc_bitmap_t cpus; /* what it is bound to */
    uint32_t leader;     /* a lower seat, which gathers its arrival; RUNG_NONE for seat 0 */
};

struct rung_seating {
    hwloc_topology_t machine;
    hwloc_bitmap_t borrowed; /* the CPUs that rung_seating_borrow() found its caller with */
    uint32_t count;
    struct rung_cpu_seat seats[];
};

/* Seats `count` threads on the CPUs that the calling thread is allowed. */
struct rung_seating *rung_seating_create(uint32_t count, struct rung_error *error);

/* The same on a given machine, near its CPU numbered `current`. Takes the machine over. */
struct rung_seating *rung_seating_create_on(hwloc_topology_t machine, uint32_t count,
                                            unsigned current, struct rung_error *error);
void rung_seating_destroy(struct rung_seating *seating);

/* These bind the calling thread. A refusal is ignored, as it costs only speed. */
void rung_seating_take(const struct rung_seating *seating, uint32_t seat);
/* Takes seat 0, if the caller is allowed there, until rung_seating_give_back(). */
void rung_seating_borrow(struct rung_seating *seating);
void rung_seating_give_back(struct rung_seating *seating);

#endif
