/*
 * What every memory shares. A memory is any unit with a two-way port array `up` of rung_access and
 * a parameter `line`. It answers each request, writes too, on the port that it came from, in any
 * order. It holds no data, only the versions by which mem.tester tells a stale line from a new one.
 */
#ifndef RUNG_CONTENTS_H
#define RUNG_CONTENTS_H

#include <rung/access.h>

struct rung_stored_version {
    uint32_t next, version;
    uint64_t line;
};

/* A member of the memory, which leaves it to the calls below. */
struct rung_contents {
    const void *hierarchy;
    uint32_t *buckets; /* NULL unless the topology has a tester */
    RUNG_POOL(struct rung_stored_version) versions;
    uint32_t line_size;
};

/* For the memory's init. Refuses a `line` that is no power of two. */
RUNG_API void rung_contents_init(void *unit, struct rung_contents *contents, uint32_t line_size);

/* The rare half of the call below. */
RUNG_API void rung_contents_exchange_(struct rung_contents *contents, struct rung_access *access);

/* Performs a request and turns it into its answer. Call it once for each, on arrival or later. */
RUNG_INLINE void rung_contents_serve(struct rung_contents *contents, struct rung_access *access)
{
    access->level = 0;
    access->origin = RUNG_FROM_MEMORY;
    if (RUNG_UNLIKELY(contents->buckets))
        rung_contents_exchange_(contents, access);
}

#endif
