/* Follows a path through instances and arrays to a port of a unit. */
#include "topology/loader.h"
#include "topology/row.h"

#include <inttypes.h>

#define NO_ROW UINT16_MAX

struct rung_path rung_port_path_compile(const struct rung_scope *scope, struct rung_cursor *cursor)
{
    struct rung_path path = rung_path_parse(cursor, false);
    if (path.count < 2)
        rung_load_fail(scope->load, path.steps[0].position,
                       "expected a unit and a port, as in %s.out", path.steps[0].name);
    for (uint32_t i = 0; i < path.count; i++) {
        for (uint32_t dimension = 0; dimension < path.steps[i].rank; dimension++)
            rung_scope_bind(scope, path.steps[i].indices[dimension]);
    }
    return path;
}

static inline const struct rung_member *member_of(struct rung_load *load,
                                                  const struct rung_instance *instance,
                                                  const struct rung_members *members,
                                                  struct rung_path_step *step)
{
    if (step->found_in != members) {
        step->member = rung_members_need(load, instance, members, step);
        step->found_in = members;
    }
    return step->member;
}

static _Noreturn void fail_on_absent(struct rung_load *load, const struct rung_member *member,
                                     const struct rung_path_step *step, const uint32_t *indices,
                                     bool is_declared)
{
    const char *name = step->name;
    for (uint32_t i = 0; i < member->rank; i++)
        name = rung_load_format(load, "%s%c%u%s", name, i ? ',' : '[', indices[i],
                                i + 1 == member->rank ? "]" : "");
    if (is_declared)
        rung_load_fail(load, step->position,
                       "%s is left out by a 'where', so this link needs a 'where' too", name);
    rung_load_fail(load, step->position,
                   "%s is not declared; to declare an array, write %s[i < size]", name, step->name);
}

/* RUNG_NONE only if the step passes over what is left out. */
static inline uint32_t element_of(struct rung_load *load, const struct rung_member *member,
                                  const struct rung_path_step *step, const struct rung_frame *frame)
{
    uint32_t indices[RUNG_RANK_MAX];
    for (uint32_t i = 0; i < member->rank; i++) {
        int64_t index = rung_evaluate_index(load, step->indices[i], frame);
        if (index < 0 || index >= member->extents[i])
            rung_member_fail_on_index(load, member, step, i, index);
        indices[i] = (uint32_t)index;
    }
    const uint32_t *element = rung_member_at(load, member, indices);
    if (element && *element != RUNG_NONE)
        return *element;
    if (!step->passes_over)
        fail_on_absent(load, member, step, indices, element != NULL);
    return RUNG_NONE;
}

static inline const struct rung_member *unit_member(struct rung_load *load,
                                                    const struct rung_instance *instance,
                                                    struct rung_path_step *step)
{
    const struct rung_member *member = member_of(load, instance, &instance->units, step);
    if (member->rank != step->rank)
        rung_member_fail_on_rank(load, member, step);
    return member;
}

static const struct rung_instance *instance_of(struct rung_loader *loader, uint32_t element,
                                               const struct rung_path_step *next)
{
    if (!(element & RUNG_ELEMENT_INSTANCE))
        rung_load_fail(&loader->load, next->position, "%s is a unit, so it holds no unit '%s'",
                       loader->builder.units.items[element].path, next->name);
    return loader->hierarchy.instances.items[element & ~RUNG_ELEMENT_INSTANCE];
}

const struct rung_member *rung_resolve_member(struct rung_loader *loader,
                                              const struct rung_instance *instance,
                                              struct rung_path path, uint32_t step,
                                              const struct rung_frame *frame)
{
    struct rung_load *load = &loader->load;
    const struct rung_member *member = unit_member(load, instance, &path.steps[0]);
    for (uint32_t i = 0; i < step; i++) {
        uint32_t element = element_of(load, member, &path.steps[i], frame);
        if (element == RUNG_NONE)
            return NULL;
        instance = instance_of(loader, element, &path.steps[i + 1]);
        member = unit_member(load, instance, &path.steps[i + 1]);
    }
    return member;
}

__attribute__((noinline)) static void find_rows(struct rung_loader *loader, uint32_t unit,
                                                struct rung_path_step *step)
{
    const struct rung_type *type = rung_builder_type_of(&loader->builder, unit);
    step->found_in = type;
    step->input_row = (uint16_t)rung_row_find(type, RUNG_ROW_INPUT, step->name);
    step->output_row = (uint16_t)rung_row_find(type, RUNG_ROW_OUTPUT, step->name);
    if (step->input_row != NO_ROW || step->output_row != NO_ROW) {
        step->is_array =
            type->rows[step->input_row == NO_ROW ? step->output_row : step->input_row].is_array;
        return;
    }
    struct rung_suggestion suggestion = rung_suggest_begin(step->name);
    for (uint32_t i = 0; i < type->row_count; i++) {
        const struct rung_row *row = &type->rows[i];
        if (row->kind == RUNG_ROW_INPUT ||
            (row->kind == RUNG_ROW_OUTPUT &&
             rung_row_find(type, RUNG_ROW_INPUT, row->name) == RUNG_NONE))
            rung_suggest_offer(&suggestion, row->name);
    }
    rung_load_fail_near(&loader->load, step->position, &suggestion, "%s (%s) has no port '%s'",
                        loader->builder.units.items[unit].path, type->name, step->name);
}

static inline uint16_t port_index(struct rung_load *load, const struct rung_path_step *step,
                                  const struct rung_frame *frame, bool is_array)
{
    if (!is_array)
        rung_load_fail(load, step->position, "port '%s' is not an array", step->name);
    if (step->rank > 1)
        rung_load_fail(load, step->position, "port '%s' takes 1 index, not %u", step->name,
                       step->rank);
    int64_t index = rung_evaluate_index(load, step->indices[0], frame);
    if (index < 0 || index > RUNG_PORT_INDEX_MAX)
        rung_load_fail(load, step->indices[0]->start,
                       "index %" PRId64 " is out of range: a port array has 0 to %d", index,
                       RUNG_PORT_INDEX_MAX);
    return (uint16_t)index;
}

static bool module_port(struct rung_loader *loader, const struct rung_instance *instance,
                        struct rung_path_step *step, const struct rung_frame *frame,
                        struct rung_terminal *terminal)
{
    struct rung_load *load = &loader->load;
    const struct rung_member *member = member_of(load, instance, &instance->ports, step);
    if (member->rank && !step->rank)
        rung_member_fail_on_rank(load, member, step);
    uint32_t element = element_of(load, member, step, frame);
    if (element == RUNG_NONE)
        return false;
    *terminal = loader->hierarchy.terminals.items[element];
    if (step->rank && !member->rank) {
        terminal->input.index = port_index(load, step, frame, terminal->needs_index);
        terminal->output.index = terminal->input.index;
        terminal->needs_index = false;
    }
    return true;
}

bool rung_resolve_port(struct rung_loader *loader, const struct rung_instance *instance,
                       struct rung_path path, const struct rung_frame *frame,
                       struct rung_terminal *terminal)
{
    struct rung_load *load = &loader->load;
    struct rung_path_step *port = &path.steps[path.count - 1];
    uint32_t element = RUNG_NONE;
    for (struct rung_path_step *step = path.steps; step < port; step++) {
        if (step > path.steps)
            instance = instance_of(loader, element, step);
        element = element_of(load, unit_member(load, instance, step), step, frame);
        if (element == RUNG_NONE)
            return false;
    }
    if (element & RUNG_ELEMENT_INSTANCE)
        return module_port(loader, instance_of(loader, element, port), port, frame, terminal);
    if (port->found_in != rung_builder_type_of(&loader->builder, element))
        find_rows(loader, element, port);
    uint16_t index = port->rank ? port_index(load, port, frame, port->is_array) : 0;
    *terminal = (struct rung_terminal){
        .input = {port->input_row == NO_ROW ? RUNG_NONE : element, port->input_row, index},
        .output = {port->output_row == NO_ROW ? RUNG_NONE : element, port->output_row, index},
        .needs_index = port->is_array && !port->rank,
    };
    return true;
}

void rung_terminal_fail_on_direction(struct rung_loader *loader, struct rung_netlist_end other,
                                     struct rung_path path)
{
    const struct rung_row *row =
        &rung_builder_type_of(&loader->builder, other.unit)->rows[other.row];
    bool is_input = row->kind == RUNG_ROW_INPUT;
    rung_load_fail(&loader->load, path.steps[path.count - 1].position,
                   "%s.%s is an %s, but an %s is needed here",
                   loader->builder.units.items[other.unit].path, row->name,
                   is_input ? "input" : "output", is_input ? "output" : "input");
}
