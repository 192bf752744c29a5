/*
 * The private caches' prefetchers, in the bound phase. A line is there as soon as it is asked for,
 * so a prefetch that finds no MSHR cannot be dropped, and waits for one.
 */
#include "weaver.h"

static void prefetch_line(struct weaver *weaver, enum private_level level,
                          const struct request *cause, uint64_t address)
{
    struct private_cache *cache = &weaver->caches[level];
    if (address > cache->last_address ||
        tags_find(&cache->tags, address >> weaver->line_shift) != RUNG_NONE)
        return;
    struct request request = {
        .address = address,
        .instruction = cause->instruction,
        .tick = cause->tick + 1,
        .after = cause->after,
        .slot = cause->slot,
        .kind = cause->kind == RUNG_FETCH ? RUNG_FETCH : RUNG_LOAD,
        .prefetch = (level == SECOND ? 0 : FIRST_PREFETCH) | (cache->claims ? LAST_PREFETCH : 0),
    };
    cache->tally.prefetches++;
    struct arrival arrival = level == SECOND ? rung_weaver_fill_second(weaver, &request)
                                             : rung_weaver_access(weaver, &request);
    if (arrival.is_own)
        record_entry(weaver, (struct entry){.tick = request.tick,
                                            .miss = arrival.miss,
                                            .slot = cause->slot,
                                            .kind = ENTRY_ISSUE});
}

void rung_weaver_prefetch(struct weaver *weaver, enum private_level level,
                          const struct request *cause, bool is_present, bool is_prefetched)
{
    struct private_cache *cache = &weaver->caches[level];
    struct rung_demand demand = {
        .address = cause->address,
        .instruction = cause->instruction,
        .line_size = 1U << weaver->line_shift,
        .writes = cause->kind >= RUNG_STORE,
        .is_present = is_present,
        .is_prefetched = is_prefetched,
    };
    cache->tally.useful_prefetches += is_prefetched;
    uint64_t addresses[RUNG_PREFETCH_DEGREE_MAX];
    uint32_t count = cache->prefetcher->propose(cache->prefetcher_state, &demand, addresses,
                                                cache->prefetch_degree);
    for (uint32_t i = 0; i < count && i < cache->prefetch_degree; i++)
        prefetch_line(weaver, level, cause, addresses[i]);
}
