/*
 * An endpoint's side of its link to a router of either kind: it cuts packets into runs of flits,
 * puts them together again, and counts credits. Each cycle the owner calls adapter_begin_cycle(),
 * then adapter_send() for the packets that it wants to go, and then adapter_finish_cycle().
 *
 * What arrives counts from the next cycle, and flits only once they have left the router's
 * crossbar.
 */
#ifndef MODELS_NOC_ADAPTER_H
#define MODELS_NOC_ADAPTER_H

#include "bits.h"
#include "map.h"
#include "store.h"

struct adapter_vc {
    uint32_t head;    /* of the packet that is coming in */
    uint16_t missing; /* its flits */
    uint16_t owed;    /* credits that the router has yet to get back */
    uint16_t credits; /* for flits to the router */
};

/* The packet that is going out on one virtual network. */
struct adapter_lane {
    uint16_t left; /* flits; 0 between packets */
    uint16_t vc, turn;
};

struct adapter_credits {
    rung_cycle due;
    uint16_t vc, count;
};

struct adapter {
    struct adapter_vc *channels;
    struct adapter_lane *lanes;
    struct head_store store;
    struct head_list landing; /* packets whose tails have been announced */
    RUNG_QUEUE(struct adapter_credits) late_credits;
    uint64_t with_credit, owing;
    uint64_t paused;    /* VCs whose credits the owner holds back */
    rung_cycle free_at; /* the end of the latest run to the router */
    rung_cycle lag;     /* from a flit's message to the flit */
    uint32_t vcs, period, credit_turn;
    bool is_light, has_sent;
    const struct noc_map *map;
};

/* For the owner's init. Returns its fabric, or NULL if the topology was refused. */
const struct noc_fabric *rung_noc_adapter_init(void *unit, struct adapter *adapter);

/* Returns the head of a packet whose tail has just arrived, or NULL. It lasts for the cycle. */
RUNG_INLINE const struct noc_flit *adapter_begin_cycle(struct adapter *adapter, rung_cycle now)
{
    const struct adapter_credits *credits = rung_queue_front(&adapter->late_credits);
    if (credits && credits->due <= now) {
        adapter->channels[credits->vc].owed += credits->count;
        adapter->owing |= bit(credits->vc);
        rung_queue_pop(&adapter->late_credits);
    }
    const struct stored_head *first = store_at(&adapter->store, adapter->landing.first);
    if (!adapter->landing.first || first->due > now)
        return NULL;
    store_release(&adapter->store, store_unlink(&adapter->store, &adapter->landing));
    return &first->head;
}

/* Sends a run, which may be empty, with one VC's credits. The payload follows `flit`. */
RUNG_INLINE void adapter_transmit(struct adapter *adapter, noc_port *port, struct noc_flit *flit,
                                  uint16_t flits, uint16_t vc)
{
    flit->signals = (struct noc_signals){.flits = flits, .vc = vc};
    uint64_t due = adapter->owing & ~adapter->paused;
    if (due) {
        uint16_t credit_vc = (uint16_t)round_robin(due, adapter->credit_turn);
        flit->signals.credit_vc = credit_vc;
        flit->signals.credits = adapter->channels[credit_vc].owed;
        adapter->channels[credit_vc].owed = 0;
        adapter->owing &= ~bit(credit_vc);
        adapter->credit_turn = credit_vc + 1U;
    }
    if (adapter->store.payload)
        rung_send_bytes(&port->out, flit, sizeof *flit + adapter->store.payload);
    else
        rung_send(&port->out, flit);
    adapter->has_sent = true;
}

RUNG_INLINE struct noc_flit *adapter_blank(const struct adapter *adapter)
{
    return &store_at(&adapter->store, 0)->head;
}

/* A packet takes the next VC after its predecessor's that has a credit. */
RUNG_INLINE bool adapter_start_packet(const struct adapter *adapter, struct adapter_lane *lane,
                                      const struct noc_packet *packet)
{
    uint64_t vcs = usable_vcs(packet, packet->network * adapter->vcs, adapter->vcs);
    if (!(vcs & adapter->with_credit))
        return false;
    lane->vc = (uint16_t)round_robin(vcs & adapter->with_credit, lane->turn);
    lane->turn = lane->vc + 1;
    lane->left = packet->flits;
    return true;
}

enum adapter_progress {
    ADAPTER_BLOCKED,
    ADAPTER_SENT_SOME,
    ADAPTER_SENT_PACKET
};

/*
 * Sends as many of the packet's flits as have a credit. The owner offers the same head, with its
 * payload behind it, until all has gone; it may do so for one packet of each virtual network.
 */
RUNG_INLINE enum adapter_progress adapter_send(struct adapter *adapter, noc_port *port,
                                               struct noc_flit *head, rung_cycle now)
{
    if (now < adapter->free_at)
        return ADAPTER_BLOCKED;
    if (adapter->is_light) {
        adapter_transmit(adapter, port, head, head->packet.flits, 0);
        adapter->free_at = now + (uint64_t)head->packet.flits * adapter->period;
        return ADAPTER_SENT_PACKET;
    }
    struct adapter_lane *lane = &adapter->lanes[head->packet.network];
    bool starts = lane->left == 0;
    if (starts ? !adapter_start_packet(adapter, lane, &head->packet)
               : !(adapter->with_credit & bit(lane->vc)))
        return ADAPTER_BLOCKED;
    uint16_t *credits = &adapter->channels[lane->vc].credits;
    uint16_t flits = *credits < lane->left ? *credits : lane->left;
    adapter->with_credit &= ~bit_if((*credits -= flits) == 0, lane->vc);
    adapter_transmit(adapter, port, starts ? head : adapter_blank(adapter), flits, lane->vc);
    adapter->free_at = now + (uint64_t)flits * adapter->period;
    return (lane->left -= flits) ? ADAPTER_SENT_SOME : ADAPTER_SENT_PACKET;
}

RUNG_INLINE void adapter_accept_run(struct adapter *adapter, const struct noc_flit *flit,
                                    rung_cycle now)
{
    struct noc_signals run = flit->signals;
    struct adapter_vc *channel = &adapter->channels[run.vc];
    if (is_head(flit)) {
        channel->head = store_claim(&adapter->store);
        channel->missing = flit->packet.flits;
        noc_copy_head(&store_at(&adapter->store, channel->head)->head, flit,
                      adapter->store.payload);
    }
    rung_cycle first_at = now + adapter->lag;
    if (!adapter->is_light)
        *rung_queue_push(&adapter->late_credits) =
            (struct adapter_credits){first_at + adapter->period, run.vc, run.flits};
    if ((channel->missing -= run.flits) == 0)
        store_link(&adapter->store, &adapter->landing, channel->head)->due =
            first_at + (run.flits - 1U) * (uint64_t)adapter->period;
}

/* Returns whether any credit came. */
RUNG_INLINE bool adapter_accept(struct adapter *adapter, noc_port *port, rung_cycle now)
{
    const struct noc_flit *flit = rung_peek(&port->in);
    if (!flit)
        return false;
    struct noc_signals signals = flit->signals;
    adapter->channels[signals.credit_vc].credits += signals.credits;
    adapter->with_credit |= bit_if(signals.credits != 0, signals.credit_vc);
    if (signals.flits)
        adapter_accept_run(adapter, flit, now);
    rung_take(&port->in);
    return signals.credits != 0;
}

/*
 * `wants_to_send` is when the owner will next have something to send. Returns when the owner must
 * run, unless a message wakes it.
 */
RUNG_INLINE rung_cycle adapter_finish_cycle(struct adapter *adapter, noc_port *port,
                                            rung_cycle wants_to_send, rung_cycle now)
{
    if ((adapter->owing & ~adapter->paused) && !adapter->has_sent)
        adapter_transmit(adapter, port, adapter_blank(adapter), 0, 0);
    adapter->has_sent = false;
    bool got_credit = adapter_accept(adapter, port, now);
    if (adapter->owing & ~adapter->paused)
        return now + 1;
    rung_cycle next = rung_later(wants_to_send, adapter->free_at);
    if (next <= now && !got_credit)
        next = RUNG_IDLE;
    if (adapter->landing.first)
        next = rung_earlier(next, store_at(&adapter->store, adapter->landing.first)->due);
    const struct adapter_credits *credits = rung_queue_front(&adapter->late_credits);
    return credits ? rung_earlier(next, credits->due) : next;
}

#endif
