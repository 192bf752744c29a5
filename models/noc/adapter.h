/*
 * An endpoint's side of its link to a router of either kind: it cuts packets into flits, puts them
 * together again, and counts credits. Each cycle the owner calls adapter_receive(), then
 * adapter_send() for the packets that it wants to go, and then adapter_finish_cycle().
 */
#ifndef MODELS_NOC_ADAPTER_H
#define MODELS_NOC_ADAPTER_H

#include "bits.h"
#include "map.h"

struct adapter_vc {
    uint16_t credits; /* for flits to the router */
    uint16_t owed;    /* credits that the router has yet to get back */
    uint16_t missing; /* flits of the packet that is coming in */
};

/* The packet that is going out on one virtual network. */
struct adapter_lane {
    uint16_t left; /* flits; 0 between packets */
    uint8_t vc, turn;
};

struct adapter {
    struct adapter_vc *channels;
    struct adapter_lane *lanes;
    unsigned char *heads; /* of the packets that are coming in, by VC */
    uint64_t with_credit, owing;
    uint64_t paused;    /* VCs whose credits the owner holds back */
    rung_cycle free_at; /* of the link to the router */
    rung_cycle tail_at; /* of the packet that is coming in from a light router, or 0 */
    uint32_t vcs, payload, head_size, period;
    uint8_t credit_turn;
    bool is_light;
    const struct noc_map *map;
};

/* For the owner's init. Returns its fabric, or NULL if the topology was refused. */
const struct noc_fabric *rung_noc_adapter_init(void *unit, struct adapter *adapter);

RUNG_INLINE struct noc_flit *adapter_head(const struct adapter *adapter, uint32_t vc)
{
    return (struct noc_flit *)(adapter->heads + (size_t)vc * adapter->head_size);
}

/* A light router leaves room on the link for the flits that it does not send. */
RUNG_INLINE const struct noc_flit *adapter_receive_packet(struct adapter *adapter, noc_port *port,
                                                          const struct noc_flit *head,
                                                          rung_cycle now)
{
    if (head) {
        noc_copy_head(adapter_head(adapter, 0), head, adapter->payload);
        adapter->tail_at = now + (head->packet.flits - 1U) * (uint64_t)adapter->period;
        rung_take(&port->in);
    }
    if (!adapter->tail_at || now < adapter->tail_at)
        return NULL;
    adapter->tail_at = 0;
    return adapter_head(adapter, 0);
}

/* Returns the head of a packet whose tail has just arrived, or NULL. */
RUNG_INLINE const struct noc_flit *adapter_receive(struct adapter *adapter, noc_port *port,
                                                   rung_cycle now)
{
    const struct noc_flit *flit = rung_peek(&port->in);
    if (adapter->is_light)
        return adapter_receive_packet(adapter, port, flit, now);
    if (!flit)
        return NULL;
    if (flit->credit != NOC_NO_VC) {
        adapter->channels[flit->credit].credits++;
        adapter->with_credit |= bit(flit->credit);
    }
    const struct noc_flit *complete = NULL;
    if (flit->vc != NOC_NO_VC) {
        struct adapter_vc *channel = &adapter->channels[flit->vc];
        if (flit->is_head) {
            noc_copy_head(adapter_head(adapter, flit->vc), flit, adapter->payload);
            channel->missing = flit->packet.flits;
        }
        channel->owed++;
        adapter->owing |= bit(flit->vc);
        if (--channel->missing == 0)
            complete = adapter_head(adapter, flit->vc);
    }
    rung_take(&port->in);
    return complete;
}

RUNG_INLINE uint8_t adapter_take_credit(struct adapter *adapter)
{
    uint64_t due = adapter->owing & ~adapter->paused;
    if (!due)
        return NOC_NO_VC;
    uint8_t vc = (uint8_t)round_robin(due, adapter->credit_turn);
    adapter->credit_turn = vc + 1;
    adapter->owing &= ~bit_if(--adapter->channels[vc].owed == 0, vc);
    return vc;
}

RUNG_INLINE void adapter_occupy_link(struct adapter *adapter, noc_port *port,
                                     const struct noc_flit *head, uint32_t flits, rung_cycle now)
{
    if (adapter->payload)
        rung_send_bytes(&port->out, head, sizeof *head + adapter->payload);
    else
        rung_send(&port->out, head);
    adapter->free_at = now + (uint64_t)flits * adapter->period;
}

/* A packet takes the next VC after its predecessor's that has a credit. */
RUNG_INLINE bool adapter_start_packet(const struct adapter *adapter, struct adapter_lane *lane,
                                      const struct noc_packet *packet)
{
    uint64_t vcs = usable_vcs(packet, packet->network * adapter->vcs, adapter->vcs);
    if (!(vcs & adapter->with_credit))
        return false;
    lane->vc = (uint8_t)round_robin(vcs & adapter->with_credit, lane->turn);
    lane->turn = lane->vc + 1;
    lane->left = packet->flits;
    return true;
}

enum adapter_progress {
    ADAPTER_BLOCKED,
    ADAPTER_SENT_FLIT,
    ADAPTER_SENT_PACKET
};

/*
 * Sends the packet's next flit if it can. The owner offers the same head, with its payload behind
 * it, until all has gone; it may do so for one packet of each virtual network.
 */
RUNG_INLINE enum adapter_progress adapter_send(struct adapter *adapter, noc_port *port,
                                               struct noc_flit *head, rung_cycle now)
{
    if (now < adapter->free_at)
        return ADAPTER_BLOCKED;
    if (adapter->is_light) {
        head->vc = 0;
        head->credit = NOC_NO_VC;
        head->is_head = true;
        adapter_occupy_link(adapter, port, head, head->packet.flits, now);
        return ADAPTER_SENT_PACKET;
    }
    struct adapter_lane *lane = &adapter->lanes[head->packet.network];
    bool is_head = lane->left == 0;
    if (is_head ? !adapter_start_packet(adapter, lane, &head->packet)
                : !(adapter->with_credit & bit(lane->vc)))
        return ADAPTER_BLOCKED;
    adapter->with_credit &= ~bit_if(--adapter->channels[lane->vc].credits == 0, lane->vc);
    head->vc = lane->vc;
    head->credit = adapter_take_credit(adapter);
    head->is_head = is_head;
    adapter_occupy_link(adapter, port, head, 1, now);
    return --lane->left ? ADAPTER_SENT_FLIT : ADAPTER_SENT_PACKET;
}

/*
 * Returns a credit if no flit took it along. `wants_to_send` is when the owner will next have
 * something to send. Returns when the owner must run, unless a message wakes it.
 */
RUNG_INLINE rung_cycle adapter_finish_cycle(struct adapter *adapter, noc_port *port,
                                            rung_cycle wants_to_send, rung_cycle now)
{
    bool lacks_credit = wants_to_send <= now && adapter->free_at <= now;
    rung_cycle next = lacks_credit ? RUNG_IDLE : rung_later(wants_to_send, adapter->free_at);
    if (adapter->is_light)
        return adapter->tail_at ? rung_earlier(next, adapter->tail_at) : next;
    if (adapter->free_at <= now) {
        uint8_t credit = adapter_take_credit(adapter);
        if (credit != NOC_NO_VC)
            rung_send(&port->out, (&(struct noc_flit){.vc = NOC_NO_VC, .credit = credit}));
    }
    return adapter->owing & ~adapter->paused ? now + 1 : next;
}

#endif
