/* The prefetchers that ship. */
#include <rung/cache.h>

static const struct rung_prefetcher none = {0};
RUNG_EXTENSION(none, RUNG_PREFETCHER, "none", "Prefetches nothing");

static uint32_t run_ahead(uint64_t address, uint64_t step, uint64_t *addresses, uint32_t degree)
{
    for (uint32_t i = 0; i < degree; i++)
        addresses[i] = address + (i + 1) * step;
    return degree;
}

/* Tagged: the first use of a prefetched line goes on, as a miss does. */
static uint32_t follow_line(void *state, const struct rung_demand *demand, uint64_t *addresses,
                            uint32_t degree)
{
    (void)state;
    if (demand->is_present && !demand->is_prefetched)
        return 0;
    return run_ahead(demand->address, demand->line_size, addresses, degree);
}

static const struct rung_prefetcher next_line = {.propose = follow_line};
RUNG_EXTENSION(next_line, RUNG_PREFETCHER, "next_line", "Fetches the lines after a miss");

#define STREAMS 256

/* What one instruction did last. Strides wrap around, so they may be negative. */
struct stream {
    uint64_t instruction, address, stride;
};

/* Acts when an instruction has made the same step twice. It runs ahead by at least a line. */
static uint32_t follow_stride(void *state, const struct rung_demand *demand, uint64_t *addresses,
                              uint32_t degree)
{
    struct stream *stream = (struct stream *)state + rung_mix(demand->instruction) % STREAMS;
    bool is_known = stream->instruction == demand->instruction;
    uint64_t stride = is_known ? demand->address - stream->address : 0;
    bool repeats = stride != 0 && stride == stream->stride;
    *stream = (struct stream){demand->instruction, demand->address, stride};
    if (!repeats)
        return 0;
    uint64_t line = demand->line_size;
    if (stride < line)
        stride = line;
    else if (-stride < line)
        stride = -line;
    return run_ahead(demand->address, stride, addresses, degree);
}

static const struct rung_prefetcher by_stride = {STREAMS * sizeof(struct stream), follow_stride};
RUNG_EXTENSION(by_stride, RUNG_PREFETCHER, "stride", "Follows each instruction's constant steps");
