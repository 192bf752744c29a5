/* The rules for joining two ports, and the table of what is wired to each. */
#include "topology/builder.h"
#include "topology/row.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    SLOT_OVERHEAD_BYTES = 16
};

static const struct rung_row *row_of(const struct rung_builder *builder,
                                     struct rung_netlist_end end)
{
    return &rung_builder_type_of(builder, end.unit)->rows[end.row];
}

static struct rung_netlist_port *port_of(const struct rung_builder *builder,
                                         struct rung_netlist_end end)
{
    const struct rung_netlist_unit *unit = &builder->units.items[end.unit];
    const struct rung_netlist_type *type = &builder->types.items[unit->type];
    return &builder->ports.items[unit->first_port + type->port_of_row[end.row]];
}

static const char *name_of(struct rung_builder *builder, struct rung_netlist_end end)
{
    const struct rung_row *row = row_of(builder, end);
    const char *path = builder->units.items[end.unit].path;
    if (row->is_array)
        return rung_load_format(builder->load, "%s.%s[%u]", path, row->name, end.index);
    return rung_load_format(builder->load, "%s.%s", path, row->name);
}

static const struct rung_message *
common_message(struct rung_builder *builder, struct rung_netlist_link link, rung_position position)
{
    const struct rung_message *sent = row_of(builder, link.from)->message();
    const struct rung_message *taken = row_of(builder, link.to)->message();
    bool sends_any = strcmp(sent->name, "rung_any") == 0;
    bool takes_any = strcmp(taken->name, "rung_any") == 0;
    if (sends_any != takes_any)
        return sends_any ? taken : sent;
    if (!sends_any && strcmp(sent->name, taken->name) == 0 && sent->size == taken->size)
        return sent;
    const char *from = name_of(builder, link.from);
    const char *to = name_of(builder, link.to);
    if (sends_any)
        rung_load_fail(builder->load, position,
                       "%s and %s both carry any message, so the link has no message type", from,
                       to);
    rung_load_fail(builder->load, position,
                   "mismatched messages: %s sends '%s' (%u bytes), but %s takes '%s' (%u bytes)",
                   from, sent->name, sent->size, to, taken->name, taken->size);
}

/* The value of the parameter that a port's `extra` names, or NULL. */
static const uint64_t *extra_of(const struct rung_builder *builder, struct rung_netlist_end end)
{
    const char *name = row_of(builder, end)->extra;
    if (!name)
        return NULL;
    uint32_t row = rung_row_find(rung_builder_type_of(builder, end.unit), RUNG_ROW_PARAM, name);
    return &builder->units.items[end.unit].values[row].natural;
}

static uint32_t message_size(struct rung_builder *builder, struct rung_netlist_link link,
                             const struct rung_message *message, rung_position position)
{
    const uint64_t *sent = extra_of(builder, link.from);
    const uint64_t *taken = extra_of(builder, link.to);
    if (sent && taken && *sent != *taken)
        rung_load_fail(builder->load, position,
                       "mismatched messages: %s has %s = %" PRIu64 ", but %s has %s = %" PRIu64,
                       name_of(builder, link.from), row_of(builder, link.from)->extra, *sent,
                       name_of(builder, link.to), row_of(builder, link.to)->extra, *taken);
    const uint64_t *given = sent ? sent : taken;
    uint64_t extra = given ? *given : 0;
    if (extra > RUNG_MESSAGE_BYTES_MAX || message->size + extra > RUNG_MESSAGE_BYTES_MAX)
        rung_load_fail(builder->load, position,
                       "the messages from %s are larger than the limit of %u bytes",
                       name_of(builder, link.from), RUNG_MESSAGE_BYTES_MAX);
    return message->size + (uint32_t)extra;
}

__attribute__((cold, noinline)) static uint32_t find_shape(struct rung_builder *builder,
                                                           struct rung_netlist_link link,
                                                           struct rung_timing timing,
                                                           rung_position position)
{
    struct rung_load *load = builder->load;
    const struct rung_message *message = common_message(builder, link, position);
    uint32_t size = message_size(builder, link, message, position);
    uint64_t capacity =
        timing.capacity ? timing.capacity : UINT64_C(2) * timing.latency * timing.width;
    if (capacity > RUNG_LINK_BYTES_MAX / (size + SLOT_OVERHEAD_BYTES))
        rung_load_fail(load, position,
                       "a capacity of %" PRIu64 " messages needs more than the limit of 1 GiB for "
                       "one link; give a smaller 'capacity'",
                       capacity);
    /* Each source file has its own copy of a message's table, so the name tells them apart. */
    const void *name = rung_builder_share(builder, message->name, strlen(message->name));
    const uint32_t key[] = {timing.latency, timing.width, (uint32_t)capacity, size};
    struct rung_map_entry *entry =
        rung_load_need(load, rung_map_enter(&load->names, name, key, sizeof key));
    if (!entry->number) {
        *RUNG_APPEND(load, builder->shapes) = (struct rung_netlist_shape){
            timing.latency, timing.width, (uint32_t)capacity, size, message};
        entry->number = builder->shapes.count;
    }
    return (uint32_t)entry->number - 1;
}

static uint64_t kind_of_port(const struct rung_netlist_unit *unit, struct rung_netlist_end end)
{
    return (uint64_t)unit->type << 32 | end.row;
}

/* Nearly every link has the shape of the last but one, so that is remembered. */
static uint32_t shape_of(struct rung_builder *builder, struct rung_netlist_end from,
                         struct rung_netlist_end to, const struct rung_timing *timing,
                         rung_position position)
{
    const struct rung_netlist_unit *sender = &builder->units.items[from.unit];
    const struct rung_netlist_unit *taker = &builder->units.items[to.unit];
    struct rung_shape_memo *memo = &builder->memos[builder->links.count % 2];
    if (memo->from_port == kind_of_port(sender, from) && memo->to_port == kind_of_port(taker, to) &&
        memcmp(&memo->timing, timing, sizeof *timing) == 0 &&
        (!memo->has_extra ||
         (memo->from_values == sender->values && memo->to_values == taker->values)))
        return memo->shape;
    *memo = (struct rung_shape_memo){
        .from_port = kind_of_port(sender, from),
        .to_port = kind_of_port(taker, to),
        .from_values = sender->values,
        .to_values = taker->values,
        .has_extra = row_of(builder, from)->extra || row_of(builder, to)->extra,
        .timing = *timing,
        .shape = find_shape(builder, (struct rung_netlist_link){from, to, 0}, *timing, position),
    };
    return memo->shape;
}

static rung_position position_of(const struct rung_builder *builder, uint32_t link)
{
    uint32_t run = builder->link_runs.count - 1;
    while (builder->link_runs.items[run].first > link)
        run--;
    return builder->link_runs.items[run].position;
}

static _Noreturn void fail_on_second(struct rung_builder *builder, struct rung_netlist_end end,
                                     uint32_t first, uint32_t second)
{
    struct rung_load *load = builder->load;
    const struct rung_netlist_link *links = builder->links.items;
    bool is_input = row_of(builder, end)->kind == RUNG_ROW_INPUT;
    const char *direction = is_input ? "from" : "to";
    load->frame = NULL;
    rung_load_fail(load, position_of(builder, second),
                   "%s is wired twice: here %s %s, and at %s %s %s", name_of(builder, end),
                   direction, name_of(builder, is_input ? links[second].from : links[second].to),
                   rung_load_where(load, position_of(builder, first)), direction,
                   name_of(builder, is_input ? links[first].from : links[first].to));
}

static void attach(struct rung_builder *builder, struct rung_netlist_end end, uint32_t link)
{
    uint32_t *wire = &builder->wires[port_of(builder, end)->first + end.index];
    if (*wire != RUNG_NONE)
        fail_on_second(builder, end, *wire, link);
    *wire = link;
}

__attribute__((noinline)) static void fill_wires(struct rung_builder *builder)
{
    uint32_t total = 0;
    for (uint32_t unit = 0; unit < builder->units.count; unit++) {
        const struct rung_type *type = rung_builder_type_of(builder, unit);
        const struct rung_netlist_unit *entry = &builder->units.items[unit];
        uint32_t next = entry->first_port;
        uint32_t end = next + builder->types.items[entry->type].port_count;
        for (const struct rung_row *row = type->rows; next < end; row++) {
            if (!rung_row_is_port(row))
                continue;
            struct rung_netlist_port *port = &builder->ports.items[next++];
            *port = (struct rung_netlist_port){total, row->is_array ? port->count : 1};
            total += port->count;
        }
    }
    size_t size = ((size_t)total + 1) * sizeof *builder->wires;
    builder->wires = rung_load_resize(builder->load, NULL, size);
    memset(builder->wires, 0xff, size);
    for (uint32_t link = 0; link < builder->links.count; link++) {
        attach(builder, builder->links.items[link].from, link);
        attach(builder, builder->links.items[link].to, link);
    }
}

/* Whether the port now has more links than places for them. */
static bool count_end(struct rung_builder *builder, struct rung_netlist_end end)
{
    struct rung_netlist_port *port = port_of(builder, end);
    if (end.index >= port->count) {
        builder->wire_count += end.index + 1U - port->count;
        port->count = end.index + 1U;
    }
    return ++port->first > port->count;
}

void rung_builder_foresee_links(struct rung_builder *builder, uint64_t count,
                                rung_position position)
{
    if (builder->links.count + count > RUNG_LINKS_MAX)
        rung_load_fail(builder->load, position, "more than the limit of %u links", RUNG_LINKS_MAX);
}

void rung_builder_add_link(struct rung_builder *builder, struct rung_netlist_end from,
                           struct rung_netlist_end to, const struct rung_timing *timing,
                           rung_position position)
{
    struct rung_load *load = builder->load;
    rung_builder_foresee_links(builder, 1, position);
    uint32_t runs = builder->link_runs.count;
    if (!runs || builder->link_runs.items[runs - 1].position != position)
        *RUNG_APPEND(load, builder->link_runs) =
            (struct rung_link_run){builder->links.count, position};
    uint32_t shape = shape_of(builder, from, to, timing, position);
    *RUNG_APPEND(load, builder->links) = (struct rung_netlist_link){from, to, shape};

    bool is_overfull = count_end(builder, from);
    is_overfull |= count_end(builder, to);
    if (builder->wire_count > RUNG_PORTS_MAX)
        rung_load_fail(load, position, "more than the limit of %u ports, with the gaps in arrays",
                       RUNG_PORTS_MAX);
    /* Some port is wired twice: find out which now, since the loop may have millions to go. */
    if (is_overfull)
        fill_wires(builder);
}

static _Noreturn void fail_on_open(struct rung_builder *builder, struct rung_netlist_end end)
{
    const struct rung_type *type = rung_builder_type_of(builder, end.unit);
    const struct rung_row *row = &type->rows[end.row];
    uint32_t count = port_of(builder, end)->count;
    const char *gap = "";
    if (row->is_array && count)
        gap = rung_load_format(builder->load, ", although %s[%u] is", row->name, count - 1);
    rung_load_fail(builder->load,
                   rung_storage_position(builder->storage, type, end.unit, RUNG_NONE),
                   "%s %s is not wired%s", row->kind == RUNG_ROW_INPUT ? "input" : "output",
                   name_of(builder, end), gap);
}

static void check_port(struct rung_builder *builder, struct rung_netlist_end end)
{
    const struct rung_netlist_port *port = port_of(builder, end);
    uint32_t index = 0;
    while (index < port->count && builder->wires[port->first + index] != RUNG_NONE)
        index++;
    end.index = (uint16_t)index;
    if (index < port->count || port->count == 0)
        fail_on_open(builder, end);
}

void rung_builder_wire(struct rung_builder *builder)
{
    fill_wires(builder);
    for (uint32_t unit = 0; unit < builder->units.count; unit++) {
        const struct rung_type *type = rung_builder_type_of(builder, unit);
        for (uint32_t row = 0; row < type->row_count; row++) {
            if (rung_row_is_port(&type->rows[row]) && !type->rows[row].optional)
                check_port(builder, (struct rung_netlist_end){unit, (uint16_t)row, 0});
        }
    }
}
