/*
 * The state of noc.router. A buffer holds no flits, only their number and the heads among them: a
 * body flit says nothing that its head did not. Which VCs want a stage is kept in masks and lists,
 * so a cycle costs only as much as happens in it.
 */
#ifndef MODELS_NOC_ROUTER_H
#define MODELS_NOC_ROUTER_H

#include "ports.h"
#include "routing.h"
#include "store.h"

struct input_vc {
    struct head_list packets;
    uint16_t flits; /* in the buffer */
    uint16_t left;  /* flits of the first packet that have yet to win the switch */
    uint8_t output, output_vc;
    uint8_t last_output, vc_turn; /* its arbiter in VC allocation */
    rung_cycle active_at;         /* when its VC allocation is over */
};

struct output_vc {
    uint16_t credits;
    uint16_t turn;    /* its arbiter in VC allocation, over input_number() */
    uint16_t nearest; /* during VC allocation: see claim_of() */
};

struct port_state {
    /* As an input */
    uint64_t occupied; /* VCs that hold a flit */
    uint64_t active;   /* VCs that hold an output VC */
    uint8_t output_turn, vc_turn;
    uint8_t candidate; /* during switch allocation: the VC that it puts forward */
    uint8_t credit;    /* to go back in this cycle, or NOC_NO_VC */

    /* As an output */
    uint8_t input_turn;
    uint64_t free_vcs;
    uint64_t requests; /* during switch allocation: inputs */
};

/* A head at the front of its VC, being routed or waiting for an output VC. */
struct waiter {
    rung_cycle routed_at;
    uint64_t allowed; /* VCs of `output`; with adaptive routing, the escape */
    uint8_t input, vc;
    uint8_t output;
    uint8_t adaptive_ports;
    uint8_t wanted_output, wanted_vc; /* during VC allocation; NOC_NO_VC for none */
};

/* A flit in the crossbar. */
struct crossing {
    rung_cycle done_at;
    uint32_t item;
    uint8_t output, vc;
    bool is_head, is_tail;
};

struct late_credit {
    rung_cycle due;
    uint8_t port, vc;
};

struct router {
    NOC_PORT_MEMBERS;
    uint64_t busy_inputs; /* with a VC both occupied and active */
    uint32_t waiter_count;
    uint32_t vcs_per_port;
    struct port_state *states;
    struct input_vc *input_vcs;
    struct output_vc *output_vcs;
    struct waiter *waiters;
    RUNG_QUEUE(struct crossing) crossbar;
    struct head_store store;
    uint32_t routing_delay, vc_delay, crossbar_delay, credit_delay, period;
    uint64_t flits_forwarded;
    struct noc_whereabouts here;
    enum noc_routing routing;
    uint32_t networks, vcs, buffer;
    RUNG_QUEUE(struct late_credit) late_credits;
    struct rung_random random;
};

RUNG_INLINE struct input_vc *input_vc(const struct router *router, uint32_t port, uint32_t vc)
{
    return &router->input_vcs[port * router->vcs_per_port + vc];
}

RUNG_INLINE struct output_vc *output_vc(const struct router *router, uint32_t port, uint32_t vc)
{
    return &router->output_vcs[port * router->vcs_per_port + vc];
}

RUNG_INLINE const struct noc_packet *front_packet(const struct router *router,
                                                  const struct input_vc *channel)
{
    return &store_at(&router->store, channel->packets.first)->head.packet;
}

/* The cycle that lies some of the router's own ticks ahead. */
RUNG_INLINE rung_cycle ticks_after(const struct router *router, rung_cycle now, uint32_t ticks)
{
    return now + (uint64_t)ticks * router->period;
}

/* Routes the head at the front of a VC, beginning in cycle `start`, and makes it a waiter. */
void rung_noc_route_head(struct router *router, uint32_t input, uint32_t vc, rung_cycle start);

/* Returns when to try again if no credit or tail frees anything sooner. */
rung_cycle rung_noc_allocate_vcs(struct router *router, rung_cycle now);

#endif
