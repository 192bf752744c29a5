/* A memory that answers every request after the same time. */
#include "outbox.h"

#include <rung/contents.h>

struct pending {
    rung_cycle due;
    uint64_t port;
    struct rung_access answer;
};

struct fixed_memory {
    access_ports up;
    RUNG_QUEUE(struct pending) pending;
    struct outbox outbox;
    struct rung_contents contents;
    rung_cycle free_at;
    uint32_t next_port;
    uint32_t latency, gap, line;
    uint64_t reads, writes, bytes;
};

static void accept_request(struct fixed_memory *memory, uint32_t port, rung_cycle now)
{
    struct pending *pending = rung_queue_push(&memory->pending);
    *pending = (struct pending){now + memory->latency, port, *rung_peek_at(&memory->up.in, port)};
    rung_take_at(&memory->up.in, port);
    if (pending->answer.kind >= RUNG_ACCESS_KINDS)
        rung_fail(memory, "got a request of the unknown kind %u", pending->answer.kind);
    rung_contents_serve(&memory->contents, &pending->answer);
    if (rung_access_writes(&pending->answer))
        memory->writes++;
    else
        memory->reads++;
    memory->bytes += memory->line;
    memory->free_at = now + memory->gap;
    memory->next_port = port + 1;
}

/* Returns when it can take a request that it had to leave. */
static rung_cycle accept_requests(struct fixed_memory *memory, rung_cycle now)
{
    for (;;) {
        uint32_t port = next_in_turn(&memory->up, memory->next_port);
        if (port == RUNG_NONE)
            return RUNG_IDLE;
        if (now < memory->free_at)
            return memory->free_at;
        accept_request(memory, port, now);
    }
}

static rung_cycle work(struct fixed_memory *memory, rung_cycle now)
{
    outbox_flush(&memory->outbox, &memory->up);
    rung_cycle next = accept_requests(memory, now);
    for (const struct pending *pending; (pending = rung_queue_front(&memory->pending));) {
        if (pending->due > now)
            return rung_earlier(next, pending->due);
        outbox_send(&memory->outbox, &memory->up, (uint32_t)pending->port, &pending->answer);
        rung_queue_pop(&memory->pending);
    }
    return next;
}

static void init(struct fixed_memory *memory)
{
    rung_queue_init(memory, &memory->pending);
    rung_outbox_init(memory, &memory->outbox, &memory->up);
    rung_contents_init(memory, &memory->contents, memory->line);
}

RUNG_UNIT(fixed_memory, "mem.fixed", "A memory with a fixed latency", work,
          RUNG_PARAM(latency, 100, "cycles", "From taking a request to sending its answer"),
          RUNG_PARAM(gap, 0, "cycles", "Least time between two requests; 0 for no limit"),
          RUNG_PARAM(line, 64, "bytes", "What one request moves", .min = 1, .max = 1 << 16),
          RUNG_TWO_WAY(up, rung_access, rung_access, "To caches, buses, cores or workloads"),
          RUNG_COUNTER(reads, "requests", "Loads and fetches"),
          RUNG_COUNTER(writes, "requests", "Stores, atomics and write-backs"),
          RUNG_COUNTER(bytes, "bytes", "Data read and written"),
          RUNG_RATIO(bandwidth, bytes, cycles, "bytes/cycle", "Data read and written"),
          RUNG_INIT(init));
