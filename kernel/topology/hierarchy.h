/* What each name stands for, at the top level and inside each instance of a module. */
#ifndef RUNG_TOPOLOGY_HIERARCHY_H
#define RUNG_TOPOLOGY_HIERARCHY_H

#include "topology/netlist.h"
#include "topology/path.h"

/* Units, instances and modules' ports together, with those that a `where` leaves out. */
#define RUNG_ELEMENTS_MAX (UINT32_C(1) << 26)

/*
 * An element is RUNG_NONE if it is left out. Otherwise, in `units` it is a unit's number or this
 * bit and an instance's number, and in `ports` it is a terminal's number.
 */
#define RUNG_ELEMENT_INSTANCE (UINT32_C(1) << 31)

/* A name and its elements: an array, or some that are listed one by one, as `a[0]` and `a[5]`. */
struct rung_member {
    const char *name;
    struct rung_member *next;
    uint32_t *elements; /* NULL if they are listed */
    rung_position position;
    uint32_t rank;
    uint32_t extents[];
};

struct rung_members {
    struct rung_member *first, *last;
};

struct rung_instance {
    const char *path;
    const char *module; /* NULL for the top level, and for the `a` of a unit declared as `a.b` */
    struct rung_members units, ports;
    uint32_t period;
};

/* A port of a unit. A direction that it lacks has the unit RUNG_NONE. */
struct rung_terminal {
    struct rung_netlist_end input, output;
    bool needs_index; /* stands for a whole array */
};

struct rung_hierarchy {
    RUNG_LIST(struct rung_instance *) instances;
    RUNG_LIST(struct rung_terminal) terminals;
    uint64_t element_count;
};

/* The elements of a new array, in row-major order. */
uint32_t *rung_members_add_array(struct rung_load *load, struct rung_members *members,
                                 const struct rung_path_step *step, const uint32_t *extents,
                                 size_t count);

/* One listed element; `is_new` is false if it was there already. */
uint32_t *rung_members_add_element(struct rung_load *load, struct rung_members *members,
                                   const struct rung_path_step *step, const uint32_t *indices,
                                   bool *is_new);

/* Fails if there is no such name, or if the step has other than 0 or `rank` indices. */
const struct rung_member *rung_members_need(struct rung_load *load,
                                            const struct rung_instance *instance,
                                            const struct rung_members *members,
                                            const struct rung_path_step *step);

/* NULL if nothing was declared at these indices, which lie within the extents. */
const uint32_t *rung_member_listed(const struct rung_load *load, const struct rung_member *member,
                                   const uint32_t *indices);

static inline const uint32_t *rung_member_at(const struct rung_load *load,
                                             const struct rung_member *member,
                                             const uint32_t *indices)
{
    if (!member->elements)
        return rung_member_listed(load, member, indices);
    size_t offset = 0;
    for (uint32_t i = 0; i < member->rank; i++)
        offset = offset * member->extents[i] + indices[i];
    return &member->elements[offset];
}

_Noreturn void rung_member_fail_on_rank(struct rung_load *load, const struct rung_member *member,
                                        const struct rung_path_step *step);
_Noreturn void rung_member_fail_on_index(struct rung_load *load, const struct rung_member *member,
                                         const struct rung_path_step *step, uint32_t dimension,
                                         int64_t index);

#endif
