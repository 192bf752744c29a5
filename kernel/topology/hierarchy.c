#include "topology/hierarchy.h"

#include <inttypes.h>

static _Noreturn void fail_on_second(struct rung_load *load, const struct rung_member *member,
                                     const struct rung_path_step *step)
{
    rung_load_fail(load, step->position, "'%s' is already declared at %s", step->name,
                   rung_load_where(load, member->position));
}

static struct rung_member *add_member(struct rung_load *load, struct rung_members *members,
                                      struct rung_map_entry *entry,
                                      const struct rung_path_step *step)
{
    struct rung_member *member =
        rung_load_allocate(load, 1, sizeof *member + step->rank * sizeof(uint32_t));
    member->name = entry->key;
    member->position = step->position;
    member->rank = step->rank;
    *(members->last ? &members->last->next : &members->first) = member;
    members->last = member;
    entry->pointer = member;
    return member;
}

uint32_t *rung_members_add_array(struct rung_load *load, struct rung_members *members,
                                 const struct rung_path_step *step, const uint32_t *extents,
                                 size_t count)
{
    struct rung_map_entry *entry = rung_load_enter(load, members, step->name);
    if (entry->pointer)
        fail_on_second(load, entry->pointer, step);
    struct rung_member *member = add_member(load, members, entry, step);
    memcpy(member->extents, extents, step->rank * sizeof *extents);
    member->elements = rung_load_allocate(load, count, sizeof *member->elements);
    return member->elements;
}

uint32_t *rung_members_add_element(struct rung_load *load, struct rung_members *members,
                                   const struct rung_path_step *step, const uint32_t *indices,
                                   bool *is_new)
{
    struct rung_map_entry *entry = rung_load_enter(load, members, step->name);
    struct rung_member *member = entry->pointer;
    *is_new = !member;
    if (!member)
        member = add_member(load, members, entry, step);
    if (member->rank != step->rank || (member->rank && member->elements))
        fail_on_second(load, member, step);
    if (member->rank == 0) {
        if (*is_new)
            member->elements = rung_load_allocate(load, 1, sizeof *member->elements);
        return member->elements;
    }
    for (uint32_t i = 0; i < member->rank; i++) {
        if (indices[i] >= member->extents[i])
            member->extents[i] = indices[i] + 1;
    }
    entry = rung_load_need(
        load, rung_map_enter(&load->names, member, indices, member->rank * sizeof *indices));
    *is_new = !entry->pointer;
    if (*is_new)
        entry->pointer = rung_load_allocate(load, 1, sizeof(uint32_t));
    return entry->pointer;
}

const uint32_t *rung_member_listed(const struct rung_load *load, const struct rung_member *member,
                                   const uint32_t *indices)
{
    const struct rung_map_entry *entry =
        rung_map_find(&load->names, member, indices, member->rank * sizeof *indices);
    return entry ? entry->pointer : NULL;
}

static _Noreturn void fail_on_name(struct rung_load *load, const struct rung_instance *instance,
                                   const struct rung_members *members,
                                   const struct rung_path_step *step)
{
    struct rung_suggestion suggestion = rung_suggest_begin(step->name);
    for (const struct rung_member *member = members->first; member; member = member->next)
        rung_suggest_offer(&suggestion, member->name);
    if (!instance->path[0])
        rung_load_fail_near(load, step->position, &suggestion, "there is no unit '%s'", step->name);
    const char *module = instance->module ? rung_load_format(load, " (%s)", instance->module) : "";
    rung_load_fail_near(load, step->position, &suggestion, "%s%s has no %s '%s'", instance->path,
                        module, members == &instance->ports ? "port" : "unit", step->name);
}

const struct rung_member *rung_members_need(struct rung_load *load,
                                            const struct rung_instance *instance,
                                            const struct rung_members *members,
                                            const struct rung_path_step *step)
{
    const struct rung_member *member = rung_load_find(load, members, step->name);
    if (!member)
        fail_on_name(load, instance, members, step);
    if (step->rank && member->rank && step->rank != member->rank)
        rung_member_fail_on_rank(load, member, step);
    return member;
}

void rung_member_fail_on_rank(struct rung_load *load, const struct rung_member *member,
                              const struct rung_path_step *step)
{
    if (member->rank == 0)
        rung_load_fail(load, step->position, "'%s' is not an array", step->name);
    rung_load_fail(load, step->position, "'%s' takes %u %s, not %u", step->name, member->rank,
                   member->rank == 1 ? "index" : "indices", step->rank);
}

void rung_member_fail_on_index(struct rung_load *load, const struct rung_member *member,
                               const struct rung_path_step *step, uint32_t dimension, int64_t index)
{
    uint32_t extent = member->extents[dimension];
    const char *range =
        extent ? rung_load_format(load, "has 0 to %u there", extent - 1) : "is empty";
    rung_load_fail(load, step->indices[dimension]->start,
                   "index %" PRId64 " is out of range: '%s' %s", index, step->name, range);
}
