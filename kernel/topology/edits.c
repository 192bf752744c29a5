/* The edits that a mode's rule can make. A fault never jumps across the rule, which owns memory. */
#include "topology/path.h"
#include "topology/rewrite.h"
#include "topology/row.h"

#define HERE RUNG_POSITION_START

/* Begins each edit, which returns `...` at a fault, and does nothing after one. */
#define RETURN_AT_FAULT(rewrite, ...)     \
    do {                                  \
        if ((rewrite)->has_failed)        \
            return __VA_ARGS__;           \
        if (setjmp((rewrite)->escape)) {  \
            (rewrite)->has_failed = true; \
            return __VA_ARGS__;           \
        }                                 \
    } while (0)

static struct rung_end end_of(const struct rung_topology *exact, struct rung_netlist_end end)
{
    return (struct rung_end){end.unit, rung_topology_unit_type(exact, end.unit)->rows[end.row].name,
                             end.index};
}

void rung_edits_begin(struct rung_rewrite *rewrite)
{
    const struct rung_topology *exact = rewrite->exact;
    for (uint32_t unit = 0; unit < exact->unit_count; unit++)
        *RUNG_APPEND(&rewrite->load, rewrite->units) = (struct rung_edited_unit){
            .path = exact->units[unit].path,
            .type = rung_topology_unit_type(exact, unit),
            .former = unit,
        };
    for (uint32_t i = 0; i < exact->link_count; i++) {
        const struct rung_netlist_link *link = &exact->links[i];
        const struct rung_netlist_shape *shape = &exact->shapes[link->shape];
        *RUNG_APPEND(&rewrite->load, rewrite->links) = (struct rung_edited_link){
            end_of(exact, link->from),
            end_of(exact, link->to),
            {shape->latency, shape->width, shape->capacity},
        };
    }
}

static struct rung_edited_unit *unit_at(struct rung_rewrite *rewrite, uint32_t unit)
{
    if (unit >= rewrite->units.count || !rewrite->units.items[unit].type)
        rung_load_fail(&rewrite->load, HERE, "the mode edits unit %u, which is not there", unit);
    return &rewrite->units.items[unit];
}

static const struct rung_type *type_named(struct rung_rewrite *rewrite, const char *name)
{
    const struct rung_type *type = rung_registry_find(rung_topology_registry(rewrite->exact), name);
    if (!type)
        rung_load_fail(&rewrite->load, HERE, "the mode needs the unit type '%s'", name);
    return type;
}

/* Gives the unit values of its own for `type`, whose first `kept` rows are those that it had. */
static void own_values(struct rung_rewrite *rewrite, struct rung_edited_unit *unit,
                       const struct rung_type *type, uint32_t kept)
{
    const union rung_value *former =
        unit->values ? unit->values : rewrite->exact->units[unit->former].values;
    unit->values = rung_load_allocate(&rewrite->load, type->row_count + 1, sizeof *unit->values);
    for (uint32_t row = 0; row < type->row_count; row++) {
        if (type->rows[row].kind == RUNG_ROW_PARAM)
            unit->values[row] = row < kept ? former[row] : rung_row_default(&type->rows[row]);
    }
    unit->type = type;
}

static struct rung_row *hook_like(struct rung_row *rows, uint32_t count, const struct rung_row *row)
{
    for (uint32_t i = 0; row->kind == RUNG_ROW_HOOK && i < count; i++) {
        if (rows[i].kind == RUNG_ROW_HOOK && rows[i].hook == row->hook)
            return &rows[i];
    }
    return NULL;
}

static const struct rung_type *derive(struct rung_load *load, const struct rung_type *base,
                                      const struct rung_type *stand_in)
{
    struct rung_map_entry *entry =
        rung_load_need(load, rung_map_enter(&load->names, base, &stand_in, sizeof(void *)));
    if (entry->pointer)
        return entry->pointer;
    if (stand_in->size < base->size)
        rung_load_fail(load, HERE, "'%s' is too small to stand in for '%s'", stand_in->name,
                       base->name);
    size_t bytes = ((size_t)base->row_count + stand_in->row_count) * sizeof *base->rows;
    struct rung_row *rows = rung_load_need(load, rung_arena_allocate(load->kept, bytes));
    struct rung_type *type = rung_load_need(load, rung_arena_allocate(load->kept, sizeof *type));
    memcpy(rows, base->rows, base->row_count * sizeof *rows);
    *type = *stand_in;
    type->name = base->name;
    type->rows = rows;
    type->row_count = base->row_count;
    for (uint32_t i = 0; i < stand_in->row_count; i++) {
        struct rung_row *replaced = hook_like(rows, base->row_count, &stand_in->rows[i]);
        *(replaced ? replaced : &rows[type->row_count++]) = stand_in->rows[i];
    }
    return entry->pointer = type;
}

void rung_rewrite_extend(struct rung_rewrite *rewrite, uint32_t unit, const char *stand_in)
{
    RETURN_AT_FAULT(rewrite, );
    struct rung_edited_unit *edited = unit_at(rewrite, unit);
    own_values(rewrite, edited, derive(&rewrite->load, edited->type, type_named(rewrite, stand_in)),
               edited->type->row_count);
}

void rung_rewrite_remove(struct rung_rewrite *rewrite, uint32_t unit)
{
    RETURN_AT_FAULT(rewrite, );
    unit_at(rewrite, unit)->type = NULL;
}

uint32_t rung_rewrite_add(struct rung_rewrite *rewrite, const char *path, const char *type,
                          uint32_t near)
{
    RETURN_AT_FAULT(rewrite, RUNG_NONE);
    if (near >= rewrite->exact->unit_count || strlen(path) > RUNG_PATH_BYTES_MAX)
        rung_load_fail(&rewrite->load, HERE, "the mode cannot add the unit %s", path);
    struct rung_edited_unit unit = {
        .path = rung_load_keep(&rewrite->load, path), .former = near, .is_new = true};
    own_values(rewrite, &unit, type_named(rewrite, type), 0);
    *RUNG_APPEND(&rewrite->load, rewrite->units) = unit;
    return rewrite->units.count - 1;
}

void rung_rewrite_set(struct rung_rewrite *rewrite, uint32_t unit, const char *param,
                      uint64_t value)
{
    RETURN_AT_FAULT(rewrite, );
    struct rung_edited_unit *edited = unit_at(rewrite, unit);
    const struct rung_type *type = edited->type;
    uint32_t row = rung_row_find(type, RUNG_ROW_PARAM, param);
    if (row == RUNG_NONE || type->rows[row].storage >= RUNG_DOUBLE)
        rung_load_fail(&rewrite->load, HERE, "the mode sets '%s', which is no whole number of %s",
                       param, edited->path);
    if (!edited->values)
        own_values(rewrite, edited, type, type->row_count);
    struct rung_datum datum = {.kind = RUNG_DATUM_INTEGER, .integer = value, .position = HERE};
    edited->values[row] = rung_row_value(&rewrite->load, &type->rows[row], datum, HERE);
}

void rung_rewrite_weigh(struct rung_rewrite *rewrite, uint32_t unit, uint32_t weight)
{
    RETURN_AT_FAULT(rewrite, );
    unit_at(rewrite, unit)->weight = weight;
}

/* The link at an input or output of the exact topology, or NULL. */
static struct rung_edited_link *link_at(struct rung_rewrite *rewrite, struct rung_end end,
                                        enum rung_row_kind kind)
{
    const struct rung_topology *exact = rewrite->exact;
    if (end.unit >= exact->unit_count)
        return NULL;
    uint32_t row = rung_row_find(rung_topology_unit_type(exact, end.unit), kind, end.port);
    if (row == RUNG_NONE)
        return NULL;
    struct rung_netlist_port port = rung_netlist_port(exact, end.unit, row);
    uint32_t link = end.index < port.count ? exact->wires[port.first + end.index] : RUNG_NONE;
    return link == RUNG_NONE ? NULL : &rewrite->links.items[link];
}

void rung_rewrite_move(struct rung_rewrite *rewrite, struct rung_end from, struct rung_end to)
{
    struct rung_edited_link *outgoing = link_at(rewrite, from, RUNG_ROW_OUTPUT);
    struct rung_edited_link *incoming = link_at(rewrite, from, RUNG_ROW_INPUT);
    if (outgoing)
        outgoing->from = to;
    if (incoming)
        incoming->to = to;
}

void rung_rewrite_link(struct rung_rewrite *rewrite, struct rung_end from, struct rung_end to,
                       uint32_t latency, uint32_t width)
{
    RETURN_AT_FAULT(rewrite, );
    if (latency < 1 || latency > RUNG_LATENCY_MAX || width < 1 || width > RUNG_WIDTH_MAX)
        rung_load_fail(&rewrite->load, HERE, "the mode adds a link of latency %u and width %u",
                       latency, width);
    *RUNG_APPEND(&rewrite->load, rewrite->links) =
        (struct rung_edited_link){from, to, {latency, width, 0}};
}
