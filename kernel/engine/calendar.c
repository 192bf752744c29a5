#include "engine/calendar.h"

void rung_calendar_add_page(struct rung_cluster *cluster, uint32_t bucket, struct rung_tray *tray)
{
    struct rung_page *page =
        rung_core_at(&cluster->core, rung_heap_claim(cluster, RUNG_PAGE_WORDS));
    page->next = NULL;
    if (tray->last)
        tray->last->next = page;
    else
        tray->first = page;
    tray->last = page;
    tray->cursor = page->entries;
    tray->end = page->entries + RUNG_PAGE_ENTRIES;
    cluster->calendar.marked_count += !cluster->calendar.marked[bucket];
    cluster->calendar.marked[bucket] = true;
}

static inline void arrive(struct rung_cluster *cluster, struct rung_entry entry)
{
    struct rung_core *core = &cluster->core;
    uint32_t *newest = &core->newest[entry.target];
    if (RUNG_UNLIKELY(!entry.letter)) {
        cluster->taken[entry.target] = 0;
        if (!*newest)
            return;
    } else {
        /* A letter starts out as a circle of one. */
        if (*newest) {
            struct rung_letter *before = rung_core_at(core, *newest);
            struct rung_letter *letter = rung_core_at(core, entry.letter);
            letter->next = before->next;
            before->next = entry.letter;
        }
        *newest = entry.letter;
    }
    core->ready[entry.target / 64] |= UINT64_C(1) << entry.target % 64;
    rung_core_wake(core, entry.receiver, core->now);
}

static inline void credit(struct rung_core *core, struct rung_entry entry)
{
    struct rung_outlet *outlet = rung_core_at(core, entry.target);
    if (outlet->credits++ == 0)
        rung_core_wake(core, outlet->sender, core->now);
}

/* A page's misses then overlap, instead of each waiting for the last. */
RUNG_INLINE void prefetch(struct rung_core *core, enum rung_tray_kind kind,
                          const struct rung_entry *entries, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        if (kind == RUNG_CREDITS) {
            __builtin_prefetch(rung_core_at(core, entries[i].target), 1);
        } else {
            __builtin_prefetch(&core->newest[entries[i].target], 1);
            __builtin_prefetch(rung_core_at(core, entries[i].letter), 1, 2);
        }
    }
}

RUNG_INLINE void empty_tray(struct rung_cluster *cluster, struct rung_bucket *bucket,
                            enum rung_tray_kind kind)
{
    const struct rung_tray tray = bucket->trays[kind];
    bucket->trays[kind] = (struct rung_tray){0};
    const uint32_t now = (uint32_t)cluster->core.now;
    for (struct rung_page *page = tray.first, *next; page; page = next) {
        uint32_t count = rung_page_count(&tray, page);
        if (cluster->prefetches)
            prefetch(&cluster->core, kind, page->entries, count);
        for (uint32_t i = 0; i < count; i++) {
            struct rung_entry entry = page->entries[i];
            if (RUNG_UNLIKELY(entry.due != now))
                rung_calendar_add(cluster, kind, entry);
            else if (kind == RUNG_CREDITS)
                credit(&cluster->core, entry);
            else
                arrive(cluster, entry);
        }
        next = page->next;
        rung_heap_release(cluster, rung_cluster_spot(cluster, page), RUNG_PAGE_WORDS);
    }
}

void rung_calendar_deliver(struct rung_cluster *cluster)
{
    struct rung_calendar *calendar = &cluster->calendar;
    size_t position = cluster->core.now & (calendar->size - 1);
    calendar->marked[position] = false;
    calendar->marked_count--;
    empty_tray(cluster, &calendar->buckets[position], RUNG_CREDITS);
    empty_tray(cluster, &calendar->buckets[position], RUNG_ARRIVALS);
}

static bool credits_a_full_output(struct rung_core *core, const struct rung_tray *tray)
{
    for (const struct rung_page *page = tray->first; page; page = page->next) {
        for (uint32_t i = 0; i < rung_page_count(tray, page); i++) {
            const struct rung_outlet *outlet = rung_core_at(core, page->entries[i].target);
            if (outlet->credits == 0)
                return true;
        }
    }
    return false;
}

bool rung_calendar_would_wake(struct rung_cluster *cluster)
{
    for (uint32_t i = 0; i < cluster->calendar.size; i++) {
        const struct rung_tray *trays = cluster->calendar.buckets[i].trays;
        if (trays[RUNG_ARRIVALS].first ||
            credits_a_full_output(&cluster->core, &trays[RUNG_CREDITS]))
            return true;
    }
    return false;
}
