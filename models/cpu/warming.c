#include "warming.h"

const struct rung_warmed *rung_warmed_behind(const struct rung_warmed *unit, const char *port)
{
    uint32_t peer =
        rung_topology_receiver(rung_topology_of(unit->unit), unit->number, port, 0).unit;
    return peer == RUNG_NONE ? NULL : &unit->all[peer];
}

static inline void touch_page(struct tlbs *tlbs, struct tlb *first, uint64_t address)
{
    uint64_t page = address >> tlbs->page_shift;
    if (RUNG_UNLIKELY(!lookaside_touch(&first->pages, page)))
        lookaside_touch(&tlbs->shared.pages, page);
}

static inline void fetch(const struct core_parts *parts, const struct rung_block *block)
{
    uint64_t last = (block->address + block->bytes - 1) >> parts->code_shift;
    for (uint64_t line = block->address >> parts->code_shift; line <= last; line++) {
        if (parts->line && *parts->line == line)
            continue;
        if (parts->line)
            *parts->line = line;
        if ((parts->held && lookaside_touch(parts->held, line)) || !parts->code)
            continue;
        uint64_t address = line << parts->code_shift;
        if (parts->tlbs)
            touch_page(parts->tlbs, &parts->tlbs->code, address);
        struct rung_access request = {
            .kind = RUNG_FETCH, .address = address, .instruction = address};
        parts->code->access(parts->code, &request);
    }
}

static inline void access_data(const struct core_parts *parts, const struct rung_step *step)
{
    const struct rung_block *block = step->block;
    const struct rung_block_access *accesses = rung_block_accesses(block);
    for (uint32_t i = 0; i < block->access_count; i++) {
        uint64_t address = step->addresses[i];
        if (RUNG_UNLIKELY(address == 0))
            continue;
        if (parts->tlbs)
            touch_page(parts->tlbs, &parts->tlbs->data, address);
        for (uint8_t size = accesses[i].size; size;) {
            struct rung_access request = {.kind = (uint8_t)access_kind_of(accesses[i].kind),
                                          .address = address,
                                          .instruction = block->address + accesses[i].offset};
            parts->data->access(parts->data, &request);
            pass_line(&address, &size, parts->data_shift);
        }
    }
}

void rung_warm_core(const struct core_parts *parts, const struct rung_step *steps, size_t count)
{
    for (const struct rung_step *step = steps; step < steps + count; step++) {
        fetch(parts, step->block);
        if (parts->data)
            access_data(parts, step);
        if (parts->branches && step->block->branch != RUNG_BRANCH_NONE)
            rung_branches_judge(parts->branches, step);
    }
}
