#include "tlb.h"

static bool init_level(void *unit, struct tlb *tlb, const char *param)
{
    return rung_lookaside_init(unit, &tlb->pages, param, tlb->entries, tlb->ways);
}

bool rung_tlbs_init(void *unit, struct tlbs *tlbs)
{
    if (tlbs->page_size & (tlbs->page_size - 1)) {
        rung_refuse(unit, "page_size", "a page of %u bytes is not a power of two", tlbs->page_size);
        return false;
    }
    tlbs->page_shift = (uint32_t)__builtin_ctz(tlbs->page_size);
    return init_level(unit, &tlbs->code, "itlb_entries") &&
           init_level(unit, &tlbs->data, "dtlb_entries") &&
           init_level(unit, &tlbs->shared, "stlb_entries");
}

void rung_tlb_miss(struct tlbs *tlbs, struct tlb *first, uint64_t page, rung_cycle now)
{
    first->misses++;
    first->missed_page = page;
    first->filled_at = now + tlbs->shared_latency;
    if (!lookaside_touch(&tlbs->shared.pages, page)) {
        tlbs->shared.misses++;
        first->filled_at += tlbs->walk_latency;
    }
}
