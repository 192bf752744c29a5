/*
 * models/cpu/ holds the cores, which take their instructions from rung/stream.h and reach memory by
 * rung/access.h. This is what they all share: their statistics, and their view of time and lines.
 */
#ifndef MODELS_CPU_CORE_H
#define MODELS_CPU_CORE_H

#include <rung/access.h>
#include <rung/stream.h>

/* The parts of a CPI stack. Each of a core's cycles goes to one. */
enum cycle_use {
    USE_BASE,
    USE_FETCH,
    USE_BRANCH,
    USE_EXECUTE,
    USE_L1,
    USE_CACHE,
    USE_PEER,
    USE_MEMORY,
    USE_STORE,
    USE_FENCE,
    USES
};

struct core_statistics {
    uint64_t instructions, cycles, loads, stores;
    uint64_t stack[USES];
};

/* clang-format off */

/* A counter or a parameter whose member lies deeper in the unit than its name says. */
#define CORE_COUNTER(name_, member, units_, doc_) \
    {.kind = RUNG_ROW_COUNTER, .name = (name_), .offset = RUNG_OFFSET_(member, uint64_t), \
     .units = (units_), .doc = (doc_)}
#define CORE_PARAM(name_, member, preset_, units_, ...) \
    {.kind = RUNG_ROW_PARAM, .name = (name_), .offset = offsetof(rung_self_, member), \
     .storage = RUNG_STORAGE_(member), .preset = (preset_), .units = (units_), .doc = __VA_ARGS__}
#define CORE_TEXT(name_, member, preset_, doc_) \
    {.kind = RUNG_ROW_PARAM, .name = (name_), .offset = RUNG_OFFSET_(member, const char *), \
     .storage = RUNG_STRING, .text = (preset_), .doc = (doc_)}

#define CORE_USE(name, use, doc) CORE_COUNTER(name "_cycles", statistics.stack[use], "cycles", doc)

/* For a unit with a `struct core_statistics statistics`. */
#define CORE_ROWS \
    CORE_COUNTER("instructions", statistics.instructions, "instructions", "Completed"), \
    CORE_COUNTER("cycles", statistics.cycles, "cycles", \
                 "Of its own clock, in which it had work; the sum of the other *_cycles"), \
    RUNG_RATIO(ipc, instructions, cycles, "instructions/cycle", "While it had work"), \
    CORE_COUNTER("loads", statistics.loads, "accesses", "Loads"), \
    CORE_COUNTER("stores", statistics.stores, "accesses", "Stores and atomics"), \
    CORE_USE("base", USE_BASE, "In which it completed something"), \
    CORE_USE("fetch", USE_FETCH, "Waiting for instructions"), \
    CORE_USE("l1", USE_L1, "Waiting for data from the first cache"), \
    CORE_USE("cache", USE_CACHE, "Waiting for data from a lower cache"), \
    CORE_USE("peer", USE_PEER, "Waiting for data that other cores' caches had"), \
    CORE_USE("memory", USE_MEMORY, "Waiting for data from memory")

#define CORE_PORT_ROWS \
    RUNG_TWO_WAY(code, rung_access, rung_access, \
                 "To an instruction cache; without one, fetch never waits", .optional = true), \
    RUNG_TWO_WAY(data, rung_access, rung_access, "To a data cache or a memory")

/* For a `struct tag` with a `struct rung_stream stream`: the hooks that CORE_STREAM_ROWS names. */
#define CORE_STREAM_HOOKS(tag) \
    static void save_stream(struct tag *unit) { rung_stream_save(unit, &unit->stream); } \
    static void restore_stream(struct tag *unit) { rung_stream_restore(unit, &unit->stream); } \
    static void release_stream(struct tag *unit) { rung_stream_release(&unit->stream); }
#define CORE_STREAM_ROWS \
    RUNG_STREAM_ROWS, RUNG_SAVE(save_stream), RUNG_RESTORE(restore_stream), \
    RUNG_RELEASE(release_stream)

/* clang-format on */

static inline void book_cycles(struct core_statistics *statistics, enum cycle_use use,
                               uint64_t cycles)
{
    statistics->stack[use] += cycles;
    statistics->cycles += cycles;
}

/* What the wait for this answer counts as. */
static inline enum cycle_use use_of_answer(const struct rung_access *answer)
{
    if (answer->origin == RUNG_FROM_CACHE)
        return answer->level <= 1 ? USE_L1 : USE_CACHE;
    return answer->origin == RUNG_FROM_PEER ? USE_PEER : USE_MEMORY;
}

/* A core counts *ticks* of its own clock, each `period` cycles of the base clock. */
static inline uint32_t period_of(const void *unit)
{
    return rung_topology_period(rung_topology_of(unit), rung_self(unit));
}

static inline rung_cycle tick_at(rung_cycle cycle, uint32_t period)
{
    return RUNG_UNLIKELY(period > 1) ? cycle / period : cycle;
}

static inline rung_cycle cycle_of(rung_cycle tick, uint32_t period)
{
    return tick == RUNG_IDLE ? RUNG_IDLE : tick * period;
}

static inline bool is_wired(const void *unit, const char *output)
{
    return rung_topology_receiver(rung_topology_of(unit), rung_self(unit), output, 0).unit !=
           RUNG_NONE;
}

/* Of a LOAD, STORE_ADDRESS or ATOMIC. */
static inline enum rung_access_kind access_kind_of(enum rung_uop_class kind)
{
    enum rung_access_kind write = kind == RUNG_UOP_ATOMIC ? RUNG_ATOMIC : RUNG_STORE;
    return kind == RUNG_UOP_LOAD ? RUNG_LOAD : write;
}

/* The logarithm of the size of the lines behind a port; 64 bytes if nothing there says. */
static inline uint32_t line_shift_behind(const void *unit, const char *port)
{
    uint32_t line = rung_access_line_size(unit, port, 0);
    return line ? (uint32_t)__builtin_ctz(line) : 6;
}

/* Of the `*size` bytes at `*address`, passes over those in the first line. */
static inline void pass_line(uint64_t *address, uint8_t *size, uint32_t line_shift)
{
    uint64_t line_size = UINT64_C(1) << line_shift;
    uint64_t room = line_size - (*address & (line_size - 1));
    *size = room < *size ? (uint8_t)(*size - room) : 0;
    *address += room;
}

#endif
