/*
 * TLBs for instructions and data, over a shared second level. They only take time: addresses stay
 * virtual, and a page walk has a fixed latency.
 */
#ifndef MODELS_CPU_TLB_H
#define MODELS_CPU_TLB_H

#include "core.h"
#include "lookaside.h"

struct tlb {
    struct lookaside pages;
    uint64_t missed_page; /* the latest, which is not really there before `filled_at` */
    rung_cycle filled_at;
    uint32_t entries, ways;
    uint64_t misses;
};

struct tlbs {
    struct tlb code, data, shared;
    uint32_t page_shift;
    uint32_t page_size, shared_latency, walk_latency;
};

/* clang-format off */

#define TLB_LEVEL_ROWS(name, level, entries_, ways_, doc) \
    CORE_PARAM(name "_entries", tlbs.level.entries, entries_, "pages", "Of the " doc, .min = 1, \
               .max = 1 << 24), \
    CORE_PARAM(name "_ways", tlbs.level.ways, ways_, "ways", "Of the same", .min = 1, .max = 1024), \
    CORE_COUNTER(name "_misses", tlbs.level.misses, "accesses", "That missed the " doc)

/* For a unit with a `struct tlbs tlbs`. */
#define TLB_ROWS \
    CORE_PARAM("page_size", tlbs.page_size, 4096, "bytes", "A power of two", .min = 256, \
               .max = 1 << 30), \
    TLB_LEVEL_ROWS("itlb", code, 128, 4, "instruction TLB"), \
    TLB_LEVEL_ROWS("dtlb", data, 64, 4, "data TLB"), \
    TLB_LEVEL_ROWS("stlb", shared, 1024, 8, "second-level TLB"), \
    CORE_PARAM("stlb_latency", tlbs.shared_latency, 8, "ticks", "Added by a miss in a first TLB", \
               .max = 1 << 20), \
    CORE_PARAM("walk_latency", tlbs.walk_latency, 30, "ticks", "Added by a miss in the second", \
               .max = 1 << 20)

/* clang-format on */

/* False if the topology is refused. */
bool rung_tlbs_init(void *unit, struct tlbs *tlbs);

void rung_tlb_miss(struct tlbs *tlbs, struct tlb *first, uint64_t page, rung_cycle now);

/* When the translation is there: `now` for a hit. `first` is `code` or `data`. */
static inline rung_cycle translate(struct tlbs *tlbs, struct tlb *first, uint64_t address,
                                   rung_cycle now)
{
    uint64_t page = address >> tlbs->page_shift;
    if (RUNG_UNLIKELY(!lookaside_touch(&first->pages, page)))
        rung_tlb_miss(tlbs, first, page, now);
    return RUNG_UNLIKELY(first->filled_at > now) && page == first->missed_page ? first->filled_at
                                                                               : now;
}

#endif
