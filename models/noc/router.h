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

/* A VC of one port, both ways. */
struct channel {
    /* As an input */
    struct head_list behind; /* packets after the first */
    uint32_t head;           /* of the first packet, until it wins the switch */
    uint16_t flits;          /* in the buffer */
    uint16_t left;           /* flits of the first packet that have yet to win the switch */
    uint16_t output, output_vc;
    uint16_t vc_turn; /* its arbiter in VC allocation, among the VCs of `output` */

    /* As an output */
    uint16_t credits;
    uint16_t starved;    /* the vc_number() of an input that waits for a credit, plus one; or 0 */
    uint16_t input_turn; /* its arbiter in VC allocation, over vc_number() */
    uint16_t best_claim; /* during VC allocation */
};

struct port_state {
    /* As an input */
    uint64_t occupied;     /* VCs that hold a flit */
    uint64_t active;       /* VCs that hold an output VC with a credit */
    rung_cycle busy_until; /* the end of its latest run */
    uint16_t output_turn, vc_turn;
    uint16_t candidate; /* during switch allocation: the VC that it puts forward */
    uint16_t fronts;    /* VCs with a packet */

    /* What goes out in this cycle */
    struct noc_signals signals;
    uint32_t head;

    /* As an output */
    uint16_t input_turn;
    uint16_t suitors;  /* packets at the front of a VC that are bound here */
    uint64_t requests; /* during switch allocation: inputs */
    uint64_t free_vcs;
    uint64_t freeing; /* of those, one that the latest run holds until `freed_at` */
    rung_cycle freed_at;

    struct channel channels[];
};

/* A head at the front of its VC, being routed or waiting for an output VC. */
struct waiter {
    rung_cycle routed_at;
    uint64_t allowed; /* VCs of `output`; with adaptive routing, the escape */
    uint16_t input, vc;
    uint16_t output;
    uint16_t adaptive_ports;
    uint16_t wanted_output, wanted_vc; /* during VC allocation; NOC_NO_VC for none */
};

/* Credits, flits or a VC's grant that take longer than in the usual pipeline. */
struct delayed {
    rung_cycle due;
    uint16_t port, vc, count;
};

typedef RUNG_QUEUE(struct delayed) delay_line;

struct router {
    NOC_PORT_MEMBERS;
    unsigned char *states; /* a struct port_state for each port */
    uint32_t state_size;
    uint16_t horizon;        /* the most flits in a run */
    uint64_t ready_inputs;   /* with a VC both occupied and active */
    uint64_t starving;       /* outputs that may have a starved VC */
    uint64_t wanted_outputs; /* during switch allocation */
    uint64_t leaving;        /* ports with signals to send */
    rung_cycle allocate_at;  /* the earliest `routed_at` of the waiters */
    uint64_t flits_forwarded;
    bool is_stirring;      /* it must run in the next cycle, even with no input ready */
    bool is_unusual;       /* a delay other than `routing_delay` differs from its default */
    uint32_t behind_count; /* packets that are not at the front of their VC */
    uint32_t routing_delay, vc_delay, crossbar_delay, credit_delay, period;

    /* For heads */
    uint32_t waiter_count;
    struct waiter *waiters;
    struct head_store store;
    struct noc_whereabouts here;
    enum noc_routing routing;
    uint32_t networks, vcs, buffer, longest_run;
    struct rung_random random;

    delay_line late_credits, late_grants, late_flits;
};

RUNG_INLINE struct port_state *state_of(const struct router *router, size_t port)
{
    return (struct port_state *)(router->states + port * router->state_size);
}

RUNG_INLINE struct channel *channel_at(const struct router *router, size_t port, size_t vc)
{
    return &state_of(router, port)->channels[vc];
}

RUNG_INLINE uint32_t vc_number(uint32_t port, uint32_t vc)
{
    return port * NOC_VCS_MAX + vc;
}

RUNG_INLINE bool is_ready(const struct port_state *input)
{
    return input->occupied & input->active;
}

RUNG_INLINE void enable(struct router *router, uint32_t port, uint32_t vc)
{
    struct port_state *input = state_of(router, port);
    input->active |= bit(vc);
    router->ready_inputs |= bit_if(is_ready(input), port);
}

/* The input VC has an output VC, but that has no credit. */
RUNG_INLINE void starve(struct router *router, uint32_t port, uint32_t vc)
{
    const struct channel *input = channel_at(router, port, vc);
    channel_at(router, input->output, input->output_vc)->starved =
        (uint16_t)(vc_number(port, vc) + 1);
    router->starving |= bit(input->output);
}

/* The output VC is about to get a credit. */
RUNG_INLINE void feed(struct router *router, struct channel *output)
{
    if (output->starved)
        enable(router, (output->starved - 1U) / NOC_VCS_MAX, (output->starved - 1U) % NOC_VCS_MAX);
    output->starved = 0;
}

/* The input VC has been granted an output VC. */
RUNG_INLINE void activate(struct router *router, uint32_t port, uint32_t vc)
{
    const struct channel *input = channel_at(router, port, vc);
    if (RUNG_UNLIKELY(!channel_at(router, input->output, input->output_vc)->credits))
        starve(router, port, vc);
    else
        enable(router, port, vc);
}

RUNG_INLINE void add_flits(struct router *router, uint32_t port, uint32_t vc, uint16_t flits)
{
    struct port_state *input = state_of(router, port);
    input->channels[vc].flits += flits;
    input->occupied |= bit_if(flits != 0, vc);
    router->ready_inputs |= bit_if(is_ready(input), port);
}

RUNG_INLINE const struct noc_packet *front_packet(const struct router *router,
                                                  const struct channel *input)
{
    return &store_at(&router->store, input->head)->head.packet;
}

/* The cycle that lies some of the router's own ticks ahead. */
RUNG_INLINE rung_cycle ticks_after(const struct router *router, rung_cycle now, uint32_t ticks)
{
    return now + (uint64_t)ticks * router->period;
}

/* Brings a stored packet to the front of a VC, and begins to route it in cycle `start`. */
void rung_noc_route_head(struct router *router, uint32_t input, uint32_t vc, uint32_t head,
                         rung_cycle start);

void rung_noc_allocate_vcs(struct router *router, rung_cycle now);

/* delays.c: what a router that `is_unusual` does before its inputs ask for the switch. */
void rung_noc_catch_up(struct router *router, rung_cycle now);

/* Counts or delays such a router's signals. Returns when their first flit reaches its buffer. */
rung_cycle rung_noc_accept_late(struct router *router, uint32_t port, struct noc_signals signals,
                                rung_cycle now);

#endif
