/* Fills each unit's struct from its table: parameters, ports and random streams. */
#include "engine/inspect.h"

#include <rung/random.h>
#include <string.h>
#include <xxhash.h>

struct wiring {
    struct rung_cluster *cluster;
    const struct rung_plan *plan;
    struct rung_outlet *array_outlets; /* the next unused */
    char *annex;                       /* the next unused byte behind this unit's struct */
    uint32_t unit, local, bell;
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

static uint32_t ring_spot(const struct wiring *wiring, uint32_t wire)
{
    const struct rung_plan *plan = wiring->plan;
    uint64_t *ring = wiring->cluster->rings + plan->ring_of[plan->topology->wires[wire]];
    return rung_cluster_spot(wiring->cluster, ring);
}

static void *annex(struct wiring *wiring, size_t bytes)
{
    wiring->annex += bytes;
    return wiring->annex - bytes;
}

static void make_ring(uint64_t *ring, const struct rung_route *route, uint32_t bell)
{
    int32_t words = (int32_t)route->words;
    int32_t last = (int32_t)route->capacity - 1;
    rung_cycle width = rung_earlier(route->width, route->capacity);
    for (int32_t i = 0; i <= last; i++) {
        *(struct rung_slot *)(ring + (ptrdiff_t)i * words) = (struct rung_slot){
            .stamp = RUNG_SLOT_EMPTY,
            .bell = bell,
            .next = (int16_t)(i < last ? words : -last * words),
            .latency = (uint8_t)route->latency,
            .flags = (uint8_t)((width - 1) * RUNG_SLOT_WIDER),
        };
    }
}

static struct rung_port make_input(const struct wiring *wiring, uint32_t wire, uint32_t inlet)
{
    struct rung_core *core = &wiring->cluster->core;
    const struct rung_route *route = rung_plan_route(wiring->plan, wire);
    /* As an empty ring, so that a mesh's edge takes the same branches as its middle. */
    if (wiring->plan->topology->wires[wire] == RUNG_NONE)
        return (struct rung_port){core,
                                  rung_cluster_spot(wiring->cluster, &wiring->cluster->open_slot),
                                  .bell = wiring->bell};
    if (!route->is_ring)
        return (struct rung_port){core, 0, .inlet = inlet};
    uint32_t spot = ring_spot(wiring, wire);
    make_ring(rung_core_at(core, spot), route, wiring->bell);
    return (struct rung_port){core, spot, .bell = wiring->bell};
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

static struct rung_port make_output(struct wiring *wiring, uint32_t wire)
{
    struct rung_core *core = &wiring->cluster->core;
    if (rung_plan_route(wiring->plan, wire)->is_ring)
        return (struct rung_port){core, ring_spot(wiring, wire), .bell = wiring->bell};
    struct rung_outlet *outlet = annex(wiring, sizeof *outlet);
    *outlet = make_outlet(wiring, wire);
    return (struct rung_port){core, 0, .outlet = rung_cluster_spot(wiring->cluster, outlet)};
}

/* Returns the spot of the first. */
static uint32_t make_array_outlets(struct wiring *wiring, struct rung_netlist_port port)
{
    uint32_t first = rung_cluster_spot(wiring->cluster, wiring->array_outlets);
    for (uint32_t i = 0; i < port.count; i++)
        *wiring->array_outlets++ = make_outlet(wiring, port.first + i);
    return first;
}

static void wire_port(struct wiring *wiring, const struct rung_row *row, uint32_t number,
                      void *member)
{
    struct rung_core *core = &wiring->cluster->core;
    struct rung_netlist_port port = rung_netlist_port(wiring->plan->topology, wiring->unit, number);
    bool is_input = row->kind == RUNG_ROW_INPUT;
    uint32_t inlet = is_input ? *rung_plan_anchor(wiring->plan, wiring->unit, number) : 0;
    if (!rung_plan_has_singles(wiring->plan, wiring->unit, number)) {
        uint32_t first = is_input ? inlet : make_array_outlets(wiring, port);
        *(struct rung_ports *)member = (struct rung_ports){core, first, port.count};
        return;
    }
    struct rung_port *singles = member;
    if (row->is_array) {
        singles = annex(wiring, port.count * sizeof *singles);
        uint32_t first = rung_cluster_spot(wiring->cluster, singles);
        *(struct rung_ports *)member = (struct rung_ports){core, first, port.count};
    }
    for (uint32_t i = 0; i < port.count; i++)
        singles[i] = is_input ? make_input(wiring, port.first + i, inlet + i)
                              : make_output(wiring, port.first + i);
}

static struct rung_random make_stream(uint64_t seed, const char *path, const char *name)
{
    uint64_t of_unit = XXH3_64bits_withSeed(path, strlen(path), rung_mix(seed));
    return (struct rung_random){XXH3_64bits_withSeed(name, strlen(name), of_unit)};
}

static void wire_unit(struct wiring *wiring, const struct rung_type *type, char *state)
{
    wiring->annex = state + ((size_t)type->size + 7) / 8 * 8;
    for (uint32_t i = 0; i < type->row_count; i++) {
        const struct rung_row *row = &type->rows[i];
        if (row->kind == RUNG_ROW_INPUT || row->kind == RUNG_ROW_OUTPUT)
            wire_port(wiring, row, i, state + row->offset);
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
            wiring.bell = rung_core_bell(&cluster->core, wiring.local);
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
