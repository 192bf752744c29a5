/* A cluster's work phase: finding the next cycle in which a unit is awake, and running it. */
#include "engine/calendar.h"
#include "engine/meter.h"
#include "engine/timers.h"

#include <string.h>

enum {
    CACHE_LINE = 64,
    PREFETCH_WORDS_AHEAD = 6,
    PREFETCH_BYTES_MAX = 384,
    DENSE_UNITS = 16
};

/* Lists, in memory order, the words of a turn that have a unit awake. */
static uint32_t list_marked_words(struct rung_cluster *cluster, const struct rung_awake *awake,
                                  uint64_t marks)
{
    uint32_t *list = cluster->marked_words;
    uint32_t count = 0, each = 1U << cluster->core.mark_shift;
    for (; marks; marks &= marks - 1) {
        uint32_t first = (uint32_t)__builtin_ctzll(marks) * each;
        for (uint32_t word = first; word < first + each; word++) {
            list[count] = word;
            count += awake[word].units != 0;
        }
    }
    return count;
}

/* The host predicts a dense walk by itself, but not a few units out of many. Inlined by force,
 * since gcc drops a call that only prefetches. */
RUNG_INLINE void prefetch_units(const struct rung_word *word, uint64_t awake)
{
    size_t stride = word->batch.stride;
    size_t bytes = stride < PREFETCH_BYTES_MAX ? stride : PREFETCH_BYTES_MAX;
    if (awake == UINT64_MAX)
        return;
    for (int units = 0; awake && units < DENSE_UNITS; awake &= awake - 1, units++) {
        const char *state = word->batch.states + (size_t)__builtin_ctzll(awake) * stride;
        for (size_t offset = 0; offset < bytes; offset += CACHE_LINE)
            __builtin_prefetch(state + offset, 1);
        __builtin_prefetch(state + bytes - 1 - sizeof(void *), 1);
    }
}

static void run_again(struct rung_core *core, struct rung_group *group, uint32_t word,
                      uint64_t units)
{
    group->has_timer = true;
    if (group->period < RUNG_WHEEL_TURNS) {
        rung_core_wake_word(core, word, units, core->now + group->period);
        return;
    }
    for (; units; units &= units - 1)
        rung_core_set_timer_(core, word * 64 + (uint32_t)__builtin_ctzll(units), core->now + 1);
}

static inline void run_word(struct rung_cluster *cluster, uint32_t number, uint64_t awake)
{
    struct rung_word *word = &cluster->words[number];
    word->batch.awake = awake;
    uint64_t again = word->run(&word->batch);
    if (again)
        run_again(&cluster->core, word->group, number, again);
}

/* Charges each unit the time since the last, and moves `*since` on. */
static void time_word(struct rung_cluster *cluster, uint32_t number, uint64_t awake, double *since)
{
    for (; awake; awake &= awake - 1) {
        run_word(cluster, number, awake & -awake);
        uint32_t unit = cluster->unit_of_local[number * 64 + (uint32_t)__builtin_ctzll(awake)];
        cluster->meter->unit_samples[unit] += rung_meter_lap(cluster->meter, since);
    }
}

RUNG_INLINE uint64_t clear_word(uint64_t *word)
{
    uint64_t bits = *word;
    *word = 0;
    return bits;
}

/* `since` is NULL unless the profile samples this cycle. */
RUNG_INLINE void run_listed_words(struct rung_cluster *cluster, struct rung_awake *awake,
                                  uint64_t marks, double *since)
{
    const uint32_t *list = cluster->marked_words;
    uint32_t count = list_marked_words(cluster, awake, marks);
    if (since)
        cluster->meter->engine_sample += rung_meter_lap(cluster->meter, since);
    uint32_t prefetched = cluster->prefetches ? 0 : count;
    for (uint32_t i = 0; i < count; i++) {
        for (; prefetched < count && prefetched <= i + PREFETCH_WORDS_AHEAD; prefetched++)
            prefetch_units(&cluster->words[list[prefetched]], awake[list[prefetched]].units);
        uint64_t units = clear_word(&awake[list[i]].units);
        if (since)
            time_word(cluster, list[i], units, since);
        else
            run_word(cluster, list[i], units);
    }
}

/* A small cluster runs a unit or two in a cycle, so the way to them is most of its time. */
RUNG_INLINE void run_marked_words(struct rung_cluster *cluster, struct rung_awake *awake,
                                  uint64_t marks)
{
    for (; marks; marks &= marks - 1) {
        uint32_t word = (uint32_t)__builtin_ctzll(marks);
        run_word(cluster, word, clear_word(&awake[word].units));
    }
}

static void touch_expected_outlets(struct rung_cluster *cluster)
{
    struct rung_expectations *expected =
        &cluster->expectations[cluster->core.now % RUNG_EXPECTATION_CYCLES];
    for (size_t i = 0; i < expected->count; i++)
        rung_touch(rung_core_at(&cluster->core, expected->spots[i]));
    expected->count = 0;
}

RUNG_INLINE void run_cycle(struct rung_cluster *cluster, rung_cycle now, bool is_small,
                           double *since)
{
    struct rung_core *core = &cluster->core;
    core->now = now;
    cluster->cycles_run++;
    if (RUNG_UNLIKELY(rung_timers_next(&cluster->timers) == now))
        rung_timers_fire(cluster);
    if (rung_calendar_is_due(&cluster->calendar, now))
        rung_calendar_deliver(cluster);
    if (!is_small && cluster->prefetches)
        touch_expected_outlets(cluster);
    size_t turn = now % RUNG_WHEEL_TURNS;
    uint64_t marks = clear_word(&core->marks[turn]);
    if (is_small)
        run_marked_words(cluster, core->turns[turn], marks);
    else
        run_listed_words(cluster, core->turns[turn], marks, since);
    if (RUNG_UNLIKELY(cluster->timers.fresh_count))
        rung_timers_file(cluster);
}

static void sample_cycle(struct rung_cluster *cluster, rung_cycle now)
{
    double since = rung_seconds();
    run_cycle(cluster, now, false, &since);
    cluster->meter->engine_sample += rung_meter_lap(cluster->meter, &since);
}

/* The first cycle in [from, limit) whose mark is set in a circle of marks, else `limit`. */
static rung_cycle next_marked(const bool *marks, size_t size, rung_cycle from, rung_cycle limit)
{
    size_t start = from & (size - 1);
    size_t span = limit - from < size ? (size_t)(limit - from) : size;
    size_t before_wrap = size - start < span ? size - start : span;
    const bool *found = memchr(marks + start, true, before_wrap);
    if (found)
        return from + (rung_cycle)(found - marks) - start;
    found = memchr(marks, true, span - before_wrap);
    return found ? from + before_wrap + (rung_cycle)(found - marks) : limit;
}

/* The first cycle in [from, limit) in which a unit is awake, else `limit`. */
static inline rung_cycle next_awake(const struct rung_core *core, rung_cycle from, rung_cycle limit)
{
    rung_cycle end = rung_earlier(limit, from + RUNG_WHEEL_TURNS);
    for (rung_cycle cycle = from; cycle < end; cycle++) {
        if (core->marks[cycle % RUNG_WHEEL_TURNS])
            return cycle;
    }
    return limit;
}

static inline rung_cycle next_cycle(const struct rung_cluster *cluster, rung_cycle from)
{
    const struct rung_calendar *calendar = &cluster->calendar;
    if (cluster->core.marks[from % RUNG_WHEEL_TURNS])
        return from;
    rung_cycle next = rung_timers_next(&cluster->timers);
    if (calendar->marked_count) {
        if (rung_calendar_is_due(calendar, from))
            return from;
        next = next_marked(calendar->marked, calendar->size, from, next);
    }
    return next_awake(&cluster->core, from, next);
}

RUNG_INLINE rung_cycle run_cycles(struct rung_cluster *cluster, rung_cycle from, rung_cycle to,
                                  bool is_small)
{
    rung_cycle now = next_cycle(cluster, from);
    while (now < to && !rung_cluster_has_failed(cluster)) {
        if (!is_small && RUNG_UNLIKELY(cluster->meter) && rung_meter_samples(now))
            sample_cycle(cluster, now);
        else
            run_cycle(cluster, now, is_small, NULL);
        now = next_cycle(cluster, now + 1);
    }
    return now;
}

/* The loop is compiled twice, so that a small cluster's asks none of this in each cycle. */
rung_cycle rung_cluster_work(struct rung_cluster *cluster, rung_cycle from, rung_cycle to)
{
    if (cluster->core.mark_shift || cluster->prefetches || cluster->meter)
        return run_cycles(cluster, from, to, false);
    return run_cycles(cluster, from, to, true);
}

static void wake_group(struct rung_cluster *cluster, const struct rung_group *group,
                       rung_cycle cycle)
{
    uint32_t end = (group->first_local + group->count + 63) / 64;
    for (uint32_t word = group->first_local / 64; word < end; word++)
        rung_core_wake_word(&cluster->core, word, cluster->words[word].present, cycle);
}

void rung_cluster_wake_all(struct rung_cluster *cluster, rung_cycle cycle)
{
    for (uint32_t i = 0; i < cluster->group_count; i++) {
        if (cycle % cluster->groups[i].period == 0)
            wake_group(cluster, &cluster->groups[i], cycle);
    }
}

void rung_cluster_wake_at_next_tick(struct rung_cluster *cluster)
{
    for (uint32_t i = 0; i < cluster->group_count; i++) {
        struct rung_group *group = &cluster->groups[i];
        bool has_timer = group->has_timer;
        for (uint32_t member = 0; member < group->count; member++)
            rung_core_set_timer_(&cluster->core, group->first_local + member, cluster->core.now);
        group->has_timer = has_timer;
    }
    rung_timers_file(cluster);
}

void rung_cluster_take_census(struct rung_cluster *cluster, rung_cycle cycle, rung_cycle horizon)
{
    for (uint32_t i = 0; i < cluster->group_count; i++) {
        struct rung_group *group = &cluster->groups[i];
        if (cycle % group->period == 0 && cycle + group->period >= horizon) {
            group->has_timer = false;
            wake_group(cluster, group, cycle);
        }
    }
}
