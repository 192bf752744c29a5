/*
 * A split-transaction snooping bus. It keeps no state for a line, except while requests for it are
 * under way; those it orders and serves one at a time. To the level below it looks like one cache,
 * so that level may be a cache, memory or another bus.
 *
 * Its links up are direct and so keep their order: whatever a cache sent before it was snooped has
 * arrived when its answer to the snoop does.
 */
#include "below.h"
#include "protocol.h"
#include "survey.h"
#include "warming.h"
#include "wires.h"

#define BUCKETS 256

enum phase {
    BETWEEN_REQUESTS,
    ASKING,    /* the level below has the first request */
    SUPPLYING, /* its grant waits for the data wires */
    FLUSHING,  /* dirty data is on its way down */
};

struct busy_line {
    uint32_t next; /* in its bucket */
    uint32_t version;
    uint64_t address;
    struct chain waiting;
    uint32_t acks;     /* still to come */
    uint32_t probe_id; /* of a probe from below that is still to be answered */
    uint8_t probe;     /* its kind, or 0 */
    uint8_t phase;
    uint8_t heard; /* the flags of the answers to the last snoop */
    bool is_snooping, is_for_probe;
    bool is_dirty; /* the bus holds the only new data */
    uint8_t padding[2];
};

struct bus {
    access_ports up, down;
    struct outbox above;
    struct below below;
    struct wires address_wires, data_wires;
    const struct rung_protocol *table;
    uint32_t *buckets;
    RUNG_POOL(struct busy_line) lines;
    chain_pool messages;
    rung_cycle now;
    uint32_t busy_count, next_port;
    uint32_t line, latency, gap, width;
    const char *protocol, *next;
    uint64_t transactions, snoops, cache_to_cache, write_backs, bytes;
    struct rung_histogram wait;
};

static struct busy_line *line_at(struct bus *bus, uint32_t number)
{
    return rung_pool_at(&bus->lines, number);
}

/* The link to the address's busy line, which holds 0 if there is none. */
static uint32_t *link_to(struct bus *bus, uint64_t address)
{
    uint32_t *link = &bus->buckets[rung_mix(address) % BUCKETS];
    while (*link && line_at(bus, *link)->address != address)
        link = &line_at(bus, *link)->next;
    return link;
}

static uint32_t occupy(struct bus *bus, uint64_t address)
{
    address &= ~(uint64_t)(bus->line - 1);
    uint32_t number = *link_to(bus, address);
    if (number)
        return number;
    number = rung_pool_add(&bus->lines);
    *line_at(bus, number) = (struct busy_line){.address = address};
    *link_to(bus, address) = number;
    bus->busy_count++;
    return number;
}

static void release(struct bus *bus, uint32_t number)
{
    *link_to(bus, line_at(bus, number)->address) = line_at(bus, number)->next;
    rung_pool_remove(&bus->lines, number);
    bus->busy_count--;
}

static void book_snoop(struct bus *bus, uint32_t number, enum message_kind kind, uint16_t spared)
{
    struct busy_line *line = line_at(bus, number);
    rung_cycle start = wires_reserve(&bus->address_wires, bus->now, bus->gap);
    rung_record(&bus->wait, start - bus->now);
    line->is_snooping = true;
    line->heard = 0;
    bus->transactions++;
    *rung_queue_push(&bus->address_wires.bookings) = (struct booking){
        start + bus->latency,
        number,
        {.kind = (uint8_t)kind, .address = line->address, .id = number, .client = spared},
    };
}

/* The message goes up when a line has crossed the bus. */
static void book_data(struct bus *bus, uint32_t number, const struct rung_access *message)
{
    wires_reserve(&bus->data_wires, bus->now, (bus->line + bus->width - 1) / bus->width);
    bus->bytes += bus->line;
    *rung_queue_push(&bus->data_wires.bookings) =
        (struct booking){bus->data_wires.free_at, number, *message};
}

/* Answers the first request. `source` gives the kind, flags, version, level and origin. */
static void supply(struct bus *bus, uint32_t number, struct rung_access source)
{
    struct busy_line *line = line_at(bus, number);
    const struct rung_access *request = chain_front(&bus->messages, &line->waiting);
    if (request->flags & FOR_CODE)
        source.kind = GRANT_S;
    source.address = request->address;
    source.id = request->id;
    source.client = request->client;
    source.flags = request->kind == UPGRADE ? 0 : WITH_DATA;
    chain_pop(&bus->messages, &line->waiting);
    line->phase = source.flags ? SUPPLYING : BETWEEN_REQUESTS;
    if (source.flags)
        book_data(bus, number, &source);
    else
        outbox_send(&bus->above, &bus->up, source.client, &source);
}

static void ask_below(struct bus *bus, uint32_t number)
{
    struct busy_line *line = line_at(bus, number);
    struct rung_access request = *chain_front(&bus->messages, &line->waiting);
    if (request.kind == UPGRADE && bus->below.kind == SERVED_BY_MEMORY) {
        supply(bus, number, (struct rung_access){.kind = GRANT_E, .origin = RUNG_FROM_PEER});
        return;
    }
    request.id = number;
    line->phase = ASKING;
    rung_below_send(&bus->below, &bus->down, request);
}

static enum snoop_result result_of(const struct busy_line *line)
{
    if (line->is_dirty)
        return DIRTY_COPY;
    if (line->heard & WAS_OWNER)
        return OWNED_COPY;
    return line->heard & HAD_COPY ? SOME_COPY : NO_COPY;
}

/* After an invalidation, the upgrades from `first` on have no copy left to upgrade. */
static void demote_upgrades(struct bus *bus, uint32_t first)
{
    for (uint32_t number = first; number;) {
        struct chained *item = rung_pool_at(&bus->messages, number);
        if (item->access.kind == UPGRADE)
            item->access.kind = GET_M;
        number = item->next;
    }
}

static void decide(struct bus *bus, uint32_t number)
{
    struct busy_line *line = line_at(bus, number);
    const struct chained *first = rung_pool_at(&bus->messages, line->waiting.first);
    enum bus_request request = (enum bus_request)(first->access.kind - GET_S);
    if (request != BUS_READ)
        demote_upgrades(bus, first->next);
    enum action action = bus->table->bus[request][result_of(line)];
    if (action == IMPOSSIBLE) {
        rung_fail(bus, "the bus table has no row for request %d with result %d, at address 0x%llx",
                  request, result_of(line), (unsigned long long)line->address);
    } else if (action == ASK_BELOW) {
        ask_below(bus, number);
    } else {
        line->is_dirty = action == GIVE_S_AND_FLUSH;
        bus->cache_to_cache++;
        supply(bus, number,
               (struct rung_access){.kind = action == GIVE_E ? GRANT_E : GRANT_S,
                                    .version = line->version,
                                    .origin = RUNG_FROM_PEER});
    }
}

static void send_from_line(struct bus *bus, struct busy_line *line, struct rung_access message)
{
    message.address = line->address;
    message.version = line->version;
    if (line->is_dirty) {
        message.flags |= HAD_COPY | WAS_OWNER | DIRTY | WITH_DATA;
        bus->write_backs++;
    }
    line->is_dirty = false;
    rung_below_send(&bus->below, &bus->down, message);
}

static void answer_probe(struct bus *bus, struct busy_line *line)
{
    if (line->probe == INVALIDATE)
        demote_upgrades(bus, line->waiting.first);
    line->probe = 0;
    send_from_line(
        bus, line,
        (struct rung_access){.kind = PROBE_ACK, .id = line->probe_id, .flags = line->heard});
}

/* Starts the line's next step, if it is free for one. A probe cannot wait for the level below. */
static void advance(struct bus *bus, uint32_t number)
{
    struct busy_line *line = line_at(bus, number);
    if (line->is_snooping || line->phase == SUPPLYING || line->phase == FLUSHING)
        return;
    const struct rung_access *request = chain_front(&bus->messages, &line->waiting);
    line->is_for_probe = line->probe != 0;
    if (line->probe) {
        book_snoop(bus, number, line->probe, UINT16_MAX);
    } else if (line->phase == ASKING) {
        return;
    } else if (line->is_dirty) {
        line->phase = FLUSHING;
        send_from_line(bus, line, (struct rung_access){.kind = PUT, .id = number, .flags = KEEPS});
    } else if (request) {
        book_snoop(bus, number, request->kind == GET_S ? DOWNGRADE : INVALIDATE, request->client);
    } else {
        release(bus, number);
    }
}

static void end_snoop(struct bus *bus, uint32_t number)
{
    struct busy_line *line = line_at(bus, number);
    line->is_snooping = false;
    if (line->is_for_probe)
        answer_probe(bus, line);
    else
        decide(bus, number);
    advance(bus, number);
}

static void broadcast(struct bus *bus, uint32_t number, const struct rung_access *snoop)
{
    uint32_t count = 0;
    for (uint32_t port = 0; port < rung_count(&bus->up.out); port++) {
        if (port != snoop->client) {
            outbox_send(&bus->above, &bus->up, port, snoop);
            count++;
        }
    }
    bus->snoops += count;
    line_at(bus, number)->acks = count;
    if (count == 0)
        end_snoop(bus, number);
}

static void deliver(struct bus *bus, uint32_t number, const struct rung_access *message)
{
    outbox_send(&bus->above, &bus->up, message->client, message);
    if (number) {
        line_at(bus, number)->phase = BETWEEN_REQUESTS;
        advance(bus, number);
    }
}

static void hear_from_above(struct bus *bus, const struct rung_access *message)
{
    uint32_t number = message->kind == PROBE_ACK ? message->id : occupy(bus, message->address);
    struct busy_line *line = line_at(bus, number);
    if (message->flags & (HAD_COPY | DIRTY))
        line->version = message->version;
    line->is_dirty |= (message->flags & DIRTY) != 0;
    if (message->kind == PROBE_ACK) {
        line->heard |= message->flags & (HAD_COPY | WAS_OWNER | KEEPS);
        if (--line->acks == 0)
            end_snoop(bus, number);
        return;
    }
    if (message->kind == PUT)
        book_data(bus, 0,
                  &(struct rung_access){.kind = PUT_ACK,
                                        .address = message->address,
                                        .id = message->id,
                                        .client = message->client});
    else
        chain_push(&bus->messages, &line->waiting, message);
    advance(bus, number);
}

static void hear_from_below(struct bus *bus, const struct rung_access *message)
{
    uint32_t number = is_probe(message) ? occupy(bus, message->address) : message->id;
    struct busy_line *line = line_at(bus, number);
    if (is_probe(message)) {
        line->probe = message->kind;
        line->probe_id = message->id;
    } else if (message->kind == PUT_ACK) {
        line->phase = BETWEEN_REQUESTS;
    } else {
        below_confirm(&bus->below, &bus->down, message);
        supply(bus, number, *message);
    }
    advance(bus, number);
}

static rung_cycle work(struct bus *bus, rung_cycle now)
{
    bus->now = now;
    outbox_flush(&bus->above, &bus->up);
    outbox_flush(&bus->below.outbox, &bus->down);
    for (uint32_t port; (port = next_in_turn(&bus->down, 0)) != RUNG_NONE;) {
        struct rung_access message = rung_below_take(&bus->below, &bus->down, port);
        hear_from_below(bus, &message);
    }
    for (uint32_t port; (port = next_in_turn(&bus->up, bus->next_port)) != RUNG_NONE;) {
        struct rung_access message = *rung_peek_at(&bus->up.in, port);
        rung_take_at(&bus->up.in, port);
        message.client = (uint16_t)port;
        bus->next_port = port + 1;
        hear_from_above(bus, &message);
    }
    struct booking booking;
    while (wires_take_due(&bus->data_wires, now, &booking))
        deliver(bus, (uint32_t)booking.line, &booking.message);
    while (wires_take_due(&bus->address_wires, now, &booking))
        broadcast(bus, (uint32_t)booking.line, &booking.message);
    return rung_earlier(wires_next_due(&bus->address_wires), wires_next_due(&bus->data_wires));
}

static void init(struct bus *bus)
{
    bus->table = rung_extension_for(bus, "protocol", RUNG_PROTOCOL, sizeof *bus->table);
    if (!bus->table || !rung_below_init(bus, &bus->below, &bus->down, bus->line))
        return;
    rung_outbox_init(bus, &bus->above, &bus->up);
    rung_queue_init(bus, &bus->address_wires.bookings);
    rung_queue_init(bus, &bus->data_wires.bookings);
    rung_array_init(bus, &bus->buckets, BUCKETS);
    rung_pool_init(bus, &bus->lines);
    rung_pool_init(bus, &bus->messages);
}

static void report_outstanding(struct bus *bus)
{
    if (bus->busy_count)
        rung_outstanding(bus, "requests for %u lines", bus->busy_count);
}

static void warm(const struct rung_warmed *self, struct rung_access *message)
{
    rung_warm_bus(self, &((const struct bus *)self->unit)->below, message);
}

static const struct rung_warmer warmer = {.ports = WARM_PORTS, .access = warm};
RUNG_EXTENSION(warmer, RUNG_WARMER, "mem.bus", "Keeps its caches coherent");

RUNG_UNIT(bus, "mem.bus", "A snooping bus that keeps the caches on it coherent", work,
          RUNG_PARAM(latency, 2, "cycles", "From winning the bus to the snoops going out"),
          RUNG_PARAM(gap, 1, "cycles", "Least time between two snoops", .min = 1),
          RUNG_PARAM(width, 32, "bytes/cycle", "Of the data wires", .min = 1, .max = 1 << 16),
          RUNG_PARAM(line, 64, "bytes", "Size of a line, a power of two", .min = 2, .max = 1 << 16),
          RUNG_TEXT(next, "", "On a network of several levels: the name of the units below"),
          RUNG_TEXT(protocol, "mesi", "Of coherence; there is only mesi"),
          RUNG_TWO_WAY(up, rung_access, rung_access, "To the caches and buses that snoop"),
          RUNG_TWO_WAY(down, rung_access, rung_access, "To each bank or memory below, or one bus or network"),
          RUNG_COUNTER(transactions, "broadcasts", "For requests, and for probes from below"),
          RUNG_COUNTER(snoops, "messages", "Look-ups that it asked of the caches"),
          RUNG_COUNTER(cache_to_cache, "lines", "Supplied by another cache on the bus"),
          RUNG_COUNTER(write_backs, "lines", "Sent down dirty"),
          RUNG_COUNTER(bytes, "bytes", "Granted to the caches, or evicted by them"),
          RUNG_RATIO(bandwidth, bytes, cycles, "bytes/cycle", "On the data wires"),
          RUNG_HISTOGRAM(wait, "cycles", "For the address wires"),
          RUNG_TRANSIENT(table), RUNG_TRANSIENT(now),
          RUNG_INIT(init), RUNG_OUTSTANDING(report_outstanding));
