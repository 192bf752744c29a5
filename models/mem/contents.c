#include "hierarchy.h"
#include "survey.h"

#include <rung/contents.h>

#define BUCKETS 4096

void rung_contents_init(void *unit, struct rung_contents *contents, uint32_t line_size)
{
    if (!is_power_of_two(line_size))
        rung_refuse(unit, "line", "a line of %u bytes is not a power of two", line_size);
    contents->line_size = line_size;
    const struct hierarchy **hierarchy = (const struct hierarchy **)&contents->hierarchy;
    if (!rung_hierarchy_share(unit, hierarchy) || !(*hierarchy)->is_tested)
        return;
    rung_array_init(unit, &contents->buckets, BUCKETS);
    rung_pool_init(unit, &contents->versions);
}

static uint32_t *version_of(struct rung_contents *contents, uint64_t line)
{
    uint32_t *bucket = &contents->buckets[rung_mix(line) % BUCKETS];
    for (uint32_t number = *bucket; number;) {
        struct rung_stored_version *stored = rung_pool_at(&contents->versions, number);
        if (stored->line == line)
            return &stored->version;
        number = stored->next;
    }
    uint32_t number = rung_pool_add(&contents->versions);
    struct rung_stored_version *stored = rung_pool_at(&contents->versions, number);
    *stored = (struct rung_stored_version){.next = *bucket, .line = line};
    *bucket = number;
    return &stored->version;
}

void rung_contents_exchange_(struct rung_contents *contents, struct rung_access *access)
{
    uint32_t *version = version_of(contents, access->address / contents->line_size);
    if (access->kind == RUNG_WRITE_BACK)
        *version = access->version;
    else if (rung_access_writes(access))
        ++*version;
    access->version = *version;
}
