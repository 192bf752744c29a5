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

static uint32_t page_count(const struct rung_tray *tray, const struct rung_page *page)
{
    return page == tray->last ? (uint32_t)(tray->cursor - page->entries) : RUNG_PAGE_ENTRIES;
}

static inline void arrive(struct rung_cluster *cluster, struct rung_entry entry)
{
    struct rung_core *core = &cluster->core;
    if (RUNG_UNLIKELY(!entry.letter)) {
        cluster->taken[entry.target] = 0;
        if (!core->newest[entry.target])
            return;
        rung_inlet_set_ready(core, entry.target);
    } else {
        rung_inlet_append(core, entry.target, entry.letter);
    }
    rung_core_wake(core, entry.receiver, core->now);
}

static inline void credit(struct rung_core *core, struct rung_entry entry)
{
    struct rung_outlet *outlet = rung_core_at(core, entry.target);
    if (outlet->credits++ == 0)
        rung_core_wake(core, outlet->sender, core->now);
}

/* A page's misses then overlap, instead of each waiting for the last. */
RUNG_INLINE void touch_targets(struct rung_core *core, enum rung_tray_kind kind,
                               const struct rung_entry *entries, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        if (kind == RUNG_CREDITS) {
            rung_touch(rung_core_at(core, entries[i].target));
        } else {
            rung_touch(&core->newest[entries[i].target]);
            rung_touch(rung_core_at(core, entries[i].letter));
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
        uint32_t count = page_count(&tray, page);
        if (cluster->prefetches)
            touch_targets(&cluster->core, kind, page->entries, count);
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

static bool would_wake(struct rung_core *core, enum rung_tray_kind kind, struct rung_entry entry)
{
    if (kind == RUNG_ARRIVALS)
        return entry.letter || core->newest[entry.target];
    return ((const struct rung_outlet *)rung_core_at(core, entry.target))->credits == 0;
}

static bool is_harmless(void *context, enum rung_tray_kind kind, struct rung_entry entry)
{
    return !would_wake(context, kind, entry);
}

bool rung_calendar_would_wake(struct rung_cluster *cluster)
{
    return !rung_calendar_visit(&cluster->calendar, is_harmless, &cluster->core);
}

static bool visit_tray(const struct rung_tray *tray, enum rung_tray_kind kind,
                       rung_entry_visitor *visit, void *context)
{
    for (const struct rung_page *page = tray->first; page; page = page->next) {
        for (uint32_t i = 0; i < page_count(tray, page); i++) {
            if (!visit(context, kind, page->entries[i]))
                return false;
        }
    }
    return true;
}

bool rung_calendar_visit(const struct rung_calendar *calendar, rung_entry_visitor *visit,
                         void *context)
{
    for (uint32_t i = 0; i < calendar->size; i++) {
        const struct rung_tray *trays = calendar->buckets[i].trays;
        if (!visit_tray(&trays[RUNG_ARRIVALS], RUNG_ARRIVALS, visit, context) ||
            !visit_tray(&trays[RUNG_CREDITS], RUNG_CREDITS, visit, context))
            return false;
    }
    return true;
}
