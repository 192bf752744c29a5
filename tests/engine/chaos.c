#include "chaos.h"

static uint32_t pick_output(const struct chaos_state *node, uint64_t value)
{
    uint32_t port = (uint32_t)(value % CHAOS_PORTS);
    while (!(node->outputs >> port & 1))
        port = (port + 1) % CHAOS_PORTS;
    return port;
}

static void count_take(struct chaos_state *node, const struct chaos_ports *ports, void *self,
                       uint64_t event)
{
    node->taken++;
    node->checksum += rung_mix(event + node->takes++) >> 32;
    if (node->takes == node->stop_after)
        ports->stop(self);
    if (node->takes == node->reset_after)
        ports->reset(self);
}

static bool pass_on(struct chaos_state *node, const struct chaos_ports *ports, void *self,
                    rung_cycle now)
{
    bool has_acted = false;
    for (uint32_t input = 0; input < CHAOS_PORTS; input++) {
        for (const struct parcel *parcel; (parcel = ports->peek(self, input));) {
            struct parcel onward = {rung_mix(parcel->value ^ node->key), parcel->life - 1};
            if (parcel->life && node->outputs) {
                if (!ports->send(self, pick_output(node, onward.value), &onward))
                    break;
                node->sent++;
            }
            ports->take(self, input);
            count_take(node, ports, self, onward.value ^ (now * CHAOS_PORTS + input));
            has_acted = true;
        }
    }
    return has_acted;
}

static void create(struct chaos_state *node, const struct chaos_ports *ports, void *self,
                   rung_cycle now)
{
    while (node->parcels && node->outputs && now >= node->next_parcel_at) {
        uint64_t value = rung_mix(node->key + node->parcels);
        if (!ports->send(self, pick_output(node, value), &(struct parcel){value, value >> 61}))
            return;
        node->sent++;
        node->parcels--;
        node->next_parcel_at = now + ((value >> 8) % 3 ? 0 : (value >> 16) % node->longest_rest);
    }
}

rung_cycle chaos_step(struct chaos_state *node, const struct chaos_ports *ports, void *self,
                      rung_cycle now)
{
    if (now < node->rested_at)
        return node->rested_at;
    bool has_acted = pass_on(node, ports, self, now);
    create(node, ports, self, now);
    uint64_t whim = rung_mix(node->key ^ now);
    if (has_acted && whim % 4 == 0)
        return node->rested_at = now + 1 + (whim >> 8) % node->longest_rest;
    /* A time-out that an extra call drops again, so that stale timers differ between runs. */
    rung_cycle wish = has_acted && whim % 8 == 1 ? now + 400 : RUNG_IDLE;
    return node->parcels && node->next_parcel_at > now ? node->next_parcel_at : wish;
}

struct chaos {
    RUNG_IN(parcel) in0, in1;
    RUNG_OUT(parcel) out0, out1;
    RUNG_INS(parcel) ins;
    RUNG_OUTS(parcel) outs;
    struct chaos_state *node; /* in the kernel's memory, so that moves must keep it */
    uint64_t key;
    uint32_t parcels, longest_rest, stop_after, reset_after, outputs;
    uint64_t taken, sent, checksum;
};

static const struct parcel *peek(void *self, uint32_t port)
{
    struct chaos *unit = self;
    if (port < CHAOS_PLAIN_PORTS)
        return port ? rung_peek(&unit->in1) : rung_peek(&unit->in0);
    rung_for_each_ready (index, &unit->ins) {
        if (index == port - CHAOS_PLAIN_PORTS)
            return rung_peek_at(&unit->ins, index);
    }
    return NULL;
}

static void take(void *self, uint32_t port)
{
    struct chaos *unit = self;
    if (port == 0)
        rung_take(&unit->in0);
    else if (port == 1)
        rung_take(&unit->in1);
    else
        rung_take_at(&unit->ins, port - CHAOS_PLAIN_PORTS);
}

static bool send(void *self, uint32_t port, const struct parcel *parcel)
{
    struct chaos *unit = self;
    if (port < CHAOS_PLAIN_PORTS)
        return port ? rung_send(&unit->out1, parcel) : rung_send(&unit->out0, parcel);
    return rung_send_at(&unit->outs, port - CHAOS_PLAIN_PORTS, parcel);
}

static rung_cycle work(struct chaos *unit, rung_cycle now)
{
    static const struct chaos_ports ports = {peek, take, send, rung_stop, rung_reset_statistics};
    struct chaos_state *node = unit->node;
    node->taken = node->sent = node->checksum = 0;
    rung_cycle wish = chaos_step(node, &ports, unit, now);
    unit->taken += node->taken;
    unit->sent += node->sent;
    unit->checksum += node->checksum;
    return wish;
}

static void init(struct chaos *unit)
{
    rung_array_init(unit, &unit->node, 1);
    *unit->node = (struct chaos_state){
        .key = unit->key,
        .parcels = unit->parcels,
        .longest_rest = unit->longest_rest,
        .stop_after = unit->stop_after,
        .reset_after = unit->reset_after,
        .outputs = unit->outputs,
    };
}

RUNG_UNIT(chaos, "test.chaos", "Passes parcels on at whim", work,
          RUNG_PARAM(key, 0, "", "Seeds its whims"),
          RUNG_PARAM(parcels, 0, "", "Parcels to create"),
          RUNG_PARAM(longest_rest, 1, "cycles", "Bounds its pauses"),
          RUNG_PARAM(stop_after, 0, "", "Takes before it stops the run"),
          RUNG_PARAM(reset_after, 0, "", "Takes before it clears the statistics"),
          RUNG_PARAM(outputs, 0, "", "A bit for each wired output"),
          RUNG_PORT(in0, parcel, "Input", .optional = true),
          RUNG_PORT(in1, parcel, "Input", .optional = true),
          RUNG_PORT(ins, parcel, "Inputs", .optional = true),
          RUNG_PORT(out0, parcel, "Output", .optional = true),
          RUNG_PORT(out1, parcel, "Output", .optional = true),
          RUNG_PORT(outs, parcel, "Outputs", .optional = true),
          RUNG_COUNTER(taken, "", "Parcels taken"),
          RUNG_COUNTER(sent, "", "Parcels sent"),
          RUNG_COUNTER(checksum, "", "Over what was taken, where and when"),
          RUNG_INIT(init));
