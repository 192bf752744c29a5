#include "observe/events.h"

#include <stdlib.h>

static int compare_records(const void *one, const void *other)
{
    const struct rung_record *first = *(const struct rung_record *const *)one;
    const struct rung_record *second = *(const struct rung_record *const *)other;
    if (first->cycle != second->cycle)
        return first->cycle < second->cycle ? -1 : 1;
    if (first->unit != second->unit)
        return first->unit < second->unit ? -1 : 1;
    return (first > second) - (first < second); /* one unit's records share a journal */
}

static bool append(struct rung_events *events, const struct rung_record *record)
{
    if (events->count == events->capacity) {
        size_t capacity = 2 * events->capacity + 64;
        void *grown = reallocarray(events->records, capacity, sizeof(struct rung_record *));
        if (!grown)
            return false;
        events->records = grown;
        events->capacity = capacity;
    }
    events->records[events->count++] = record;
    return true;
}

static bool empty_journal(struct rung_events *events, struct rung_cluster *cluster, rung_cycle last)
{
    rung_journal_complete(cluster);
    struct rung_journal *journal = &cluster->journal;
    bool done = !journal->has_overflowed;
    for (size_t offset = 0; done && offset < journal->used;) {
        const struct rung_record *record = (const void *)(journal->records + offset);
        offset += rung_record_bytes(record);
        done = record->cycle > last || append(events, record);
    }
    journal->used = 0;
    return done;
}

bool rung_events_collect(struct rung_events *events, struct rung_simulation *simulation)
{
    const struct rung_plan *plan = &simulation->crew->plan;
    rung_cycle last = RUNG_IDLE;
    for (uint32_t i = 0; i < plan->cluster_count; i++) {
        if (rung_cluster_has_failed(plan->clusters[i]))
            last = rung_earlier(last, plan->clusters[i]->failure.cycle);
    }
    events->count = 0;
    for (uint32_t i = 0; i < plan->cluster_count; i++) {
        if (!empty_journal(events, plan->clusters[i], last))
            return rung_error_no_memory(&simulation->failure);
    }
    if (events->count > 1)
        qsort(events->records, events->count, sizeof(struct rung_record *), compare_records);
    return true;
}

void rung_events_finish(struct rung_events *events)
{
    free(events->records);
}
