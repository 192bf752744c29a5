/* Fills each unit's struct from its table: parameters, ports and random streams. */
#include "engine/inspect.h"

#include <rung/random.h>
#include <string.h>
#include <xxhash.h>

struct wiring {
    struct rung_cluster *cluster;
    const struct rung_plan *plan;
    struct rung_outlet *array_outlets; /* the next unused */
    struct rung_outlet *own_outlets;   /* the next unused behind this unit's struct */
    uint32_t unit, local;
};

static void store_param(void *member, enum rung_storage storage, union rung_value value)
{
    switch (storage) {
    case RUNG_BOOL:
        *(bool *)member = value.natural;
        break;
    case RUNG_U8:
        *(uint8_t *)member = (uint8_t)value.natural;
        break;
    case RUNG_U16:
        *(uint16_t *)member = (uint16_t)value.natural;
        break;
    case RUNG_U32:
        *(uint32_t *)member = (uint32_t)value.natural;
        break;
    case RUNG_I32:
        *(int32_t *)member = (int32_t)value.integer;
        break;
    case RUNG_STRING:
        *(const char **)member = value.text;
        break;
    case RUNG_U64:
    case RUNG_I64:
    case RUNG_DOUBLE:
        memcpy(member, &value, sizeof value.natural);
        break;
    }
}

static uint32_t ring_spot(const struct wiring *wiring, uint32_t receiver, uint32_t row)
{
    uint64_t *ring = wiring->cluster->rings + *rung_plan_anchor(wiring->plan, receiver, row);
    return rung_cluster_spot(wiring->cluster, ring);
}

static void make_ring(uint64_t *ring, const struct rung_route *route, uint32_t receiver)
{
    int32_t words = (int32_t)route->words;
    int32_t last = (int32_t)route->capacity - 1;
    rung_cycle width = rung_earlier(route->width, route->capacity);
    for (int32_t i = 0; i <= last; i++) {
        *(struct rung_slot *)(ring + (ptrdiff_t)i * words) = (struct rung_slot){
            .stamp = RUNG_SLOT_EMPTY,
            .wake = receiver,
            .next = (int16_t)(i < last ? words : -last * words),
            .latency = (uint8_t)route->latency,
            .flags = (uint8_t)((width - 1) * RUNG_SLOT_WIDER),
        };
    }
}

static void wire_input(const struct wiring *wiring, uint32_t row, bool is_array, void *member)
{
    struct rung_core *core = &wiring->cluster->core;
    struct rung_netlist_port port = rung_netlist_port(wiring->plan->topology, wiring->unit, row);
    uint32_t anchor = *rung_plan_anchor(wiring->plan, wiring->unit, row);
    if (is_array) {
        *(struct rung_ports *)member = (struct rung_ports){core, anchor, port.count};
        return;
    }
    const struct rung_route *route = rung_plan_route(wiring->plan, port.first);
    if (route->is_ring) {
        uint32_t spot = ring_spot(wiring, wiring->unit, row);
        make_ring(rung_core_at(core, spot), route, wiring->local);
        *(struct rung_port *)member = (struct rung_port){core, spot, .owner = wiring->local};
    } else {
        *(struct rung_port *)member = (struct rung_port){core, 0, .inlet = anchor};
    }
}

static struct rung_outlet make_outlet(const struct wiring *wiring, uint32_t wire)
{
    const struct rung_plan *plan = wiring->plan;
    uint32_t link = plan->topology->wires[wire];
    if (link == RUNG_NONE)
        return wiring->cluster->open_outlet;
    struct rung_netlist_end to = plan->topology->links[link].to;
    return (struct rung_outlet){
        .sent_at = RUNG_IDLE,
        .credits = plan->routes[plan->route_of[link]].capacity,
        .route = plan->route_of[link],
        .inlet = rung_link_inlet(plan, link),
        .sender = wiring->local,
        .receiver = plan->seats[to.unit].local,
    };
}

static void wire_output(struct wiring *wiring, uint32_t row, bool is_array, void *member)
{
    const struct rung_topology *topology = wiring->plan->topology;
    struct rung_core *core = &wiring->cluster->core;
    struct rung_netlist_port port = rung_netlist_port(topology, wiring->unit, row);
    if (is_array) {
        uint32_t first = rung_cluster_spot(wiring->cluster, wiring->array_outlets);
        for (uint32_t i = 0; i < port.count; i++)
            *wiring->array_outlets++ = make_outlet(wiring, port.first + i);
        *(struct rung_ports *)member = (struct rung_ports){core, first, port.count};
    } else if (rung_plan_route(wiring->plan, port.first)->is_ring) {
        struct rung_netlist_end to = topology->links[topology->wires[port.first]].to;
        uint32_t spot = ring_spot(wiring, to.unit, to.row);
        *(struct rung_port *)member = (struct rung_port){core, spot, .owner = wiring->local};
    } else {
        uint32_t spot = rung_cluster_spot(wiring->cluster, wiring->own_outlets);
        *wiring->own_outlets++ = make_outlet(wiring, port.first);
        *(struct rung_port *)member = (struct rung_port){core, 0, .outlet = spot};
    }
}

static struct rung_random make_stream(uint64_t seed, const char *path, const char *name)
{
    uint64_t of_unit = XXH3_64bits_withSeed(path, strlen(path), rung_mix(seed));
    return (struct rung_random){XXH3_64bits_withSeed(name, strlen(name), of_unit)};
}

static void wire_unit(struct wiring *wiring, const struct rung_type *type, char *state)
{
    wiring->own_outlets = (void *)(state + ((size_t)type->size + 7) / 8 * 8);
    for (uint32_t i = 0; i < type->row_count; i++) {
        const struct rung_row *row = &type->rows[i];
        if (row->kind == RUNG_ROW_INPUT)
            wire_input(wiring, i, row->is_array, state + row->offset);
        else if (row->kind == RUNG_ROW_OUTPUT)
            wire_output(wiring, i, row->is_array, state + row->offset);
    }
}

static void start_unit(const struct rung_netlist_unit *unit, const struct rung_type *type,
                       char *state, uint64_t seed)
{
    for (uint32_t i = 0; i < type->row_count; i++) {
        const struct rung_row *row = &type->rows[i];
        void *member = state + row->offset;
        if (row->kind == RUNG_ROW_PARAM)
            store_param(member, row->storage, unit->values[i]);
        else if (row->kind == RUNG_ROW_RANDOM)
            *(struct rung_random *)member = make_stream(seed, unit->path, row->name);
    }
}

static void copy_unit(const struct rung_plan *former, uint32_t unit, struct rung_group *group,
                      char *state)
{
    memcpy(state, former->states[unit], group->type->size);
    struct rung_seat seat = former->seats[unit];
    group->has_timer |= former->clusters[seat.cluster]->words[seat.local / 64].group->has_timer;
}

static void fill_units(struct rung_cluster *cluster, const struct rung_plan *former, uint64_t seed)
{
    struct wiring wiring = {cluster, cluster->plan, .array_outlets = cluster->array_outlets};
    for (uint32_t i = 0; i < cluster->group_count; i++) {
        struct rung_group *group = &cluster->groups[i];
        for (uint32_t member = 0; member < group->count; member++) {
            char *state = group->states + member * group->stride;
            wiring.local = group->first_local + member;
            wiring.unit = cluster->unit_of_local[wiring.local];
            if (former)
                copy_unit(former, wiring.unit, group, state);
            else
                start_unit(&cluster->plan->topology->units[wiring.unit], group->type, state, seed);
            wire_unit(&wiring, group->type, state);
        }
    }
}

void rung_cluster_populate(struct rung_cluster *cluster, uint64_t seed)
{
    fill_units(cluster, NULL, seed);
    rung_cluster_call_hook(cluster, RUNG_HOOK_INIT);
    rung_cluster_wake_all(cluster, 0);
}

void rung_cluster_adopt(struct rung_cluster *cluster, const struct rung_plan *former)
{
    fill_units(cluster, former, 0);
    for (uint32_t i = 0; i < former->cluster_count; i++)
        rung_cluster_adopt_holdings(cluster, former->clusters[i]);
}
