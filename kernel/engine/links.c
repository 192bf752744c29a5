/* The parts of sending and taking that do not inline into a unit; see rung/core.h. */
#include "engine/channel.h"

#include <rung/port.h>
#include <rung/setup.h>
#include <string.h>

static void fail_empty_take(struct rung_core *core, const void *port)
{
    rung_cluster_fail(rung_cluster_from(core), port, "took from an input that had no message");
}

void rung_ring_blocked(const struct rung_port *port)
{
    struct rung_slot *slot = rung_port_slot(port);
    if (slot->stamp & RUNG_SLOT_EMPTY) {
        rung_core_wake_bell(port->core, port->bell, slot->stamp ^ RUNG_SLOT_EMPTY);
    } else {
        slot->flags |= RUNG_SLOT_AWAITED;
        slot->bell = port->bell;
    }
}

static struct rung_slot *a_width_ahead(struct rung_slot *slot)
{
    for (uint32_t steps = slot->flags / RUNG_SLOT_WIDER + 1U; steps; steps--)
        slot = rung_slot_after(slot);
    return slot;
}

void rung_ring_pace_sender(struct rung_slot *slot, rung_cycle now)
{
    struct rung_slot *beyond = a_width_ahead(slot);
    if (rung_slot_is_free(beyond, now))
        beyond->stamp = (now + 1) | RUNG_SLOT_EMPTY;
}

/* What the link's width does not let through arrives anew in the next cycle. */
static void pace_receiver(struct rung_slot *taken, rung_cycle now)
{
    struct rung_slot *beyond = a_width_ahead(taken);
    if (beyond->stamp <= now)
        beyond->stamp = now + 1;
    struct rung_slot *following = rung_slot_after(taken);
    if (following->stamp <= now) {
        following->stamp = now;
        following->flags |= RUNG_SLOT_PROMOTED;
    }
}

void rung_ring_take_slowly(struct rung_port *port, struct rung_slot *slot)
{
    struct rung_core *core = port->core;
    rung_cycle now = core->now;
    if (slot->stamp > now) {
        port->slot = rung_cluster_spot(rung_cluster_from(core), slot);
        fail_empty_take(core, port);
        return;
    }
    slot->stamp = (now + slot->latency) | RUNG_SLOT_EMPTY;
    if (slot->flags & RUNG_SLOT_AWAITED) {
        rung_core_wake_bell(core, slot->bell, now + slot->latency);
        slot->bell = port->bell;
    }
    slot->flags &= (uint8_t) ~(RUNG_SLOT_AWAITED | RUNG_SLOT_PROMOTED);
    if (rung_slot_after(slot)->stamp <= now) {
        pace_receiver(slot, now);
        rung_core_wake_bell(core, port->bell, now + 1);
    }
}

void rung_mail_too_soon(struct rung_core *core, const struct rung_outlet *outlet)
{
    rung_core_set_timer_(core, outlet->sender, core->now + 1);
}

void *rung_mail_post(struct rung_core *core, struct rung_outlet *outlet, size_t size)
{
    struct rung_cluster *cluster = rung_cluster_from(core);
    const struct rung_route *route = &cluster->routes[outlet->route];
    const rung_cycle now = core->now;
    outlet->sends_left = (outlet->sent_at == now ? outlet->sends_left : route->width) - 1;
    outlet->sent_at = now;
    outlet->credits--;
    cluster->active_until = now + 1;

    rung_cycle due = rung_round_up(now + route->latency, route->forth.period);
    struct rung_entry entry = {(uint32_t)due, route->words, outlet->inlet, outlet->receiver};
    struct rung_letter *letter;
    if (route->forth.channel == RUNG_NONE) {
        entry.letter = rung_heap_claim(cluster, route->words);
        letter = rung_core_at(core, entry.letter);
        rung_calendar_add(cluster, RUNG_ARRIVALS, entry);
    } else {
        letter = rung_cluster_channel_add(cluster, route->forth.channel, due, entry);
    }
    *letter = (struct rung_letter){entry.letter, rung_cluster_spot(cluster, outlet), outlet->route,
                                   entry.receiver};
    if (RUNG_UNLIKELY(size < route->message_size))
        memset(letter + 1, 0, route->message_size);
    if (RUNG_UNLIKELY(route->is_tapped))
        rung_journal_send(cluster, outlet, letter + 1);
    return letter + 1;
}

static void clear_ready(struct rung_core *core, uint32_t inlet)
{
    core->ready[inlet / 64] &= ~(UINT64_C(1) << inlet % 64);
}

/* Holds a backlog to the link's width, and reminds the receiver of it at its next tick. */
static void pace_backlog(struct rung_cluster *cluster, const struct rung_route *route,
                         uint32_t inlet, uint32_t receiver)
{
    uint32_t taken = route->width == 1 ? 1 : ++cluster->taken[inlet];
    if (taken == route->width)
        clear_ready(&cluster->core, inlet);
    if (taken == 1) {
        uint32_t due = (uint32_t)cluster->core.now + route->forth.period;
        rung_calendar_add(cluster, RUNG_ARRIVALS, (struct rung_entry){due, 0, inlet, receiver});
    }
}

/*
 * A sender that holds a credit for every send until this one is due cannot tell if it comes early.
 * A large cluster does not look, since the outlet would be a miss of the host's cache. Nor is it
 * done for a slower sender, whose credit on its way can be all that keeps a run from draining.
 */
static inline void return_credit(struct rung_cluster *cluster, const struct rung_route *route,
                                 uint32_t spot)
{
    bool is_local = route->back.channel == RUNG_NONE;
    if (is_local && route->back.period == 1 && !cluster->prefetches) {
        struct rung_outlet *outlet = rung_core_at(&cluster->core, spot);
        if (outlet->credits >= (uint64_t)route->latency * route->width) {
            outlet->credits++;
            return;
        }
    }
    rung_cycle due = rung_round_up(cluster->core.now + route->latency, route->back.period);
    struct rung_entry credit = {.due = (uint32_t)due, .target = spot};
    if (is_local)
        rung_calendar_add(cluster, RUNG_CREDITS, credit);
    else
        rung_cluster_channel_add(cluster, route->back.channel, due, credit);
}

void rung_mail_take(struct rung_core *core, uint32_t inlet, const void *port)
{
    if (RUNG_UNLIKELY(!rung_mail_is_ready(core, inlet))) {
        fail_empty_take(core, port);
        return;
    }
    struct rung_cluster *cluster = rung_cluster_from(core);
    struct rung_letter *newest = rung_core_at(core, core->newest[inlet]);
    uint32_t spot = newest->next;
    const struct rung_letter letter = *(struct rung_letter *)rung_core_at(core, spot);
    const struct rung_route *route = &cluster->routes[letter.route];
    if (RUNG_UNLIKELY(route->is_tapped))
        rung_journal_take(cluster, inlet, rung_core_at(core, spot));
    if (letter.next == spot) {
        core->newest[inlet] = 0;
        clear_ready(core, inlet);
    } else {
        newest->next = letter.next;
        pace_backlog(cluster, route, inlet, letter.receiver & ~RUNG_LETTER_MARK);
    }
    rung_heap_release(cluster, spot, route->words);
    cluster->active_until = core->now + 1;
    return_credit(cluster, route, letter.outlet);
}

struct rung_outlet *rung_ports_out_of_range(const struct rung_ports *ports, uint32_t index)
{
    struct rung_cluster *cluster = rung_cluster_from(ports->core);
    rung_cluster_fail(cluster, ports, "used port %u of an array of %u", index, ports->count);
    return &cluster->open_outlet;
}

void rung_mail_expect(struct rung_core *core, const struct rung_outlet *outlet, rung_cycle cycle)
{
    struct rung_cluster *cluster = rung_cluster_from(core);
    if (!cluster->prefetches || cycle - core->now - 1 >= RUNG_EXPECTATION_CYCLES - 1)
        return;
    struct rung_expectations *expected = &cluster->expectations[cycle % RUNG_EXPECTATION_CYCLES];
    if (RUNG_UNLIKELY(expected->count == expected->capacity))
        expected->spots = rung_cluster_reserve(cluster, expected->spots, &expected->capacity,
                                               expected->count + 1, sizeof *expected->spots);
    expected->spots[expected->count++] = rung_cluster_spot(cluster, outlet);
}

static bool fits(struct rung_core *core, const void *port, size_t size, size_t limit)
{
    if (size > limit)
        rung_cluster_fail(rung_cluster_from(core), port,
                          "sent %zu bytes on a link that carries %zu", size, limit);
    return size <= limit;
}

static bool mail_bytes(struct rung_core *core, struct rung_outlet *outlet, const void *port,
                       const void *message, size_t size)
{
    uint32_t limit = rung_cluster_from(core)->routes[outlet->route].message_size;
    if (!outlet->route || !fits(core, port, size, limit) || !rung_mail_has_room(core, outlet))
        return false;
    memcpy(rung_mail_post(core, outlet, size), message, size);
    return true;
}

bool rung_port_send_bytes(struct rung_port *port, size_t struct_size, const void *message,
                          size_t size)
{
    if (!port->slot)
        return mail_bytes(port->core, rung_port_outlet(port), port, message, size);
    char *room = fits(port->core, port, size, struct_size) ? rung_port_claim(port, size) : NULL;
    if (!room)
        return false;
    memcpy(room, message, size);
    memset(room + size, 0, struct_size - size);
    return true;
}

bool rung_ports_send_bytes(const struct rung_ports *ports, uint32_t index, size_t struct_size,
                           const void *message, size_t size)
{
    if (rung_ports_has_single(ports, index))
        return rung_port_send_bytes(rung_ports_single(ports, index), struct_size, message, size);
    return mail_bytes(ports->core, rung_ports_outlet(ports, index), ports, message, size);
}
