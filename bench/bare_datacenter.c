/*
 * The floor for the data centre: the traffic of topologies/datacenter.yaml, routed through a
 * timing wheel by a loop that knows this one network. A link carries one packet a cycle, but there
 * are no buffers, no back pressure, no units and no statistics beyond two sums.
 */
#include <inttypes.h>
#include <math.h>
#include <rung/random.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum {
    PODS = 40,
    EDGES = 50,
    AGGS = 50,
    CORES = 30,
    EDGE_HOSTS = 64,
    POD_HOSTS = EDGES * EDGE_HOSTS,
    HOSTS = PODS * POD_HOSTS,
    FIRST_AGG = PODS * EDGES,
    FIRST_CORE = FIRST_AGG + PODS * AGGS,
    SWITCHES = FIRST_CORE + AGGS * CORES,
    PORTS = 128,
    FIRST_UP_PORT = 64,
    LINK_CYCLES = 5,
    SWITCH_CYCLES = 4,
    WHEEL_CYCLES = 4096,
    SOURCE = SWITCHES,
    SINK,
};

static const double LOAD = 0.01;

struct event {
    uint32_t place; /* a switch, SOURCE or SINK */
    uint32_t host;  /* the destination; at SOURCE, the sender */
    uint32_t stamp; /* the cycle of creation; at SOURCE, the packets left */
    uint32_t hops;
};

struct bucket {
    struct event *events;
    uint32_t count, capacity;
};

struct network {
    struct bucket wheel[WHEEL_CYCLES];
    uint32_t free_at[SWITCHES][PORTS];
    struct rung_random random;
    uint64_t delivered, hops, latency;
};

static void schedule(struct network *net, uint32_t cycle, struct event event)
{
    struct bucket *bucket = &net->wheel[cycle % WHEEL_CYCLES];
    if (bucket->count == bucket->capacity) {
        bucket->capacity = bucket->capacity ? 2 * bucket->capacity : 256;
        struct event *events = realloc(bucket->events, bucket->capacity * sizeof event);
        if (!events)
            abort();
        bucket->events = events;
    }
    bucket->events[bucket->count++] = event;
}

static uint32_t pick(struct network *net, uint32_t bound)
{
    return (uint32_t)rung_random_below(&net->random, bound);
}

static uint32_t gap(struct network *net)
{
    double trials = 1 + log(1 - rung_random_real(&net->random)) / log(1 - LOAD);
    return trials < WHEEL_CYCLES ? (uint32_t)trials : WHEEL_CYCLES - 1;
}

static void inject(struct network *net, uint32_t now, struct event source)
{
    uint32_t other = pick(net, HOSTS - 1);
    other += other >= source.host;
    schedule(net, now + LINK_CYCLES, (struct event){source.host / EDGE_HOSTS, other, now, 0});
    if (--source.stamp)
        schedule(net, now + gap(net), source);
}

/* Moves the packet to its next place, and returns the port by which it leaves. */
static uint32_t route(struct network *net, struct event *packet)
{
    uint32_t at = packet->place;
    uint32_t pod = packet->host / POD_HOSTS;
    uint32_t edge = packet->host / EDGE_HOSTS;
    if (at == edge) {
        packet->place = SINK;
        return packet->host % EDGE_HOSTS;
    }
    if (at < FIRST_AGG) {
        uint32_t up = pick(net, AGGS);
        packet->place = FIRST_AGG + at / EDGES * AGGS + up;
        return FIRST_UP_PORT + up;
    }
    if (at >= FIRST_CORE) {
        packet->place = FIRST_AGG + pod * AGGS + (at - FIRST_CORE) / CORES;
        return pod;
    }
    if ((at - FIRST_AGG) / AGGS == pod) {
        packet->place = edge;
        return edge % EDGES;
    }
    uint32_t up = pick(net, CORES);
    packet->place = FIRST_CORE + (at - FIRST_AGG) % AGGS * CORES + up;
    return FIRST_UP_PORT + up;
}

static void forward(struct network *net, uint32_t now, struct event packet)
{
    uint32_t *ports = net->free_at[packet.place];
    uint32_t *free_at = &ports[route(net, &packet)];
    uint32_t leaves = now + SWITCH_CYCLES > *free_at ? now + SWITCH_CYCLES : *free_at;
    *free_at = leaves + 1;
    packet.hops++;
    schedule(net, leaves + LINK_CYCLES, packet);
}

static void run_cycle(struct network *net, uint32_t now)
{
    struct bucket *bucket = &net->wheel[now % WHEEL_CYCLES];
    for (uint32_t i = 0; i < bucket->count; i++) {
        struct event event = bucket->events[i];
        if (event.place == SOURCE) {
            inject(net, now, event);
        } else if (event.place == SINK) {
            net->delivered++;
            net->hops += event.hops;
            net->latency += now - event.stamp;
        } else {
            forward(net, now, event);
        }
    }
    /* Freed memory is still in the cache when the next bucket grows into it. */
    free(bucket->events);
    *bucket = (struct bucket){0};
}

static double seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

int main(int argc, char **argv)
{
    uint64_t packets = argc > 1 ? strtoull(argv[1], NULL, 10) : 3000000;
    if (packets == 0 || packets > UINT32_MAX) {
        (void)fputs("usage: bare-datacenter [PACKETS]\n", stderr);
        return 2;
    }
    double start = seconds();
    struct network *net = calloc(1, sizeof *net);
    if (!net)
        abort();
    for (uint32_t host = 0; host < HOSTS; host++) {
        uint32_t share = (uint32_t)(packets / HOSTS) + (host < packets % HOSTS);
        if (share)
            schedule(net, gap(net) - 1, (struct event){SOURCE, host, share, 0});
    }
    for (uint32_t now = 0; net->delivered < packets; now++)
        run_cycle(net, now);
    printf("{\"packets\": %" PRIu64 ", \"hops\": %" PRIu64 ", \"mean_latency\": %.3f, "
           "\"seconds\": %.6f}\n",
           net->delivered, net->hops, (double)net->latency / (double)packets, seconds() - start);
    free(net);
    return 0;
}
