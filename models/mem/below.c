#include "below.h"

#include "survey.h"

bool rung_below_init(void *unit, struct below *below, const access_ports *down, uint32_t line_size)
{
    if (!is_power_of_two(line_size)) {
        rung_refuse(unit, "line", "a line of %u bytes is not a power of two", line_size);
        return false;
    }
    if (!rung_hierarchy_share(unit, &below->hierarchy))
        return false;
    const struct member *member = &below->hierarchy->members[rung_self(unit)];
    const struct level *level = member->below;
    below->last_address = level->reach < 0x1p64 ? (uint64_t)level->reach - 1 : UINT64_MAX;
    below->banks = level->server_count;
    below->kind = level->kind;
    below->is_hashed = level->is_hashed;
    below->client = (uint16_t)member->client;
    below->line_shift = (uint8_t)__builtin_ctz(line_size);
    if (level->wish.network == RUNG_NONE) {
        rung_array_init(unit, &below->port_of_bank, below->banks);
        for (uint32_t bank = 0; bank < below->banks; bank++)
            below->port_of_bank[bank] = level->servers[bank].port;
    }
    rung_outbox_init(unit, &below->outbox, down);
    return true;
}

void rung_below_send(struct below *below, access_ports *down, struct rung_access message)
{
    message.client = below->client;
    below_aim(below, &message);
    outbox_send(&below->outbox, down, below_port(below, message.server), &message);
}

struct rung_access rung_below_take(const struct below *below, access_ports *down, uint32_t port)
{
    struct rung_access message = *rung_peek_at(&down->in, port);
    rung_take_at(&down->in, port);
    if (below->kind == SERVED_BY_MEMORY) {
        message.flags = message.kind == RUNG_WRITE_BACK ? 0 : WITH_DATA;
        message.kind = message.kind == RUNG_WRITE_BACK ? PUT_ACK : GRANT_E;
    }
    return message;
}
