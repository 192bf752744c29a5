#include "observe/events.h"

#include "ranks/messages.h"

#include <stdlib.h>
#include <string.h>

static int compare_records(const void *one, const void *other)
{
    const struct rung_journal_record *first = *(const struct rung_journal_record *const *)one;
    const struct rung_journal_record *second = *(const struct rung_journal_record *const *)other;
    if (first->cycle != second->cycle)
        return first->cycle < second->cycle ? -1 : 1;
    if (first->unit != second->unit)
        return first->unit < second->unit ? -1 : 1;
    return (first > second) - (first < second); /* one unit's records share a journal */
}

static bool append(struct rung_events *events, const struct rung_journal_record *record)
{
    if (events->count == events->capacity) {
        size_t capacity = 2 * events->capacity + 64;
        void *grown = reallocarray(events->records, capacity, sizeof(struct rung_journal_record *));
        if (!grown)
            return false;
        events->records = grown;
        events->capacity = capacity;
    }
    events->records[events->count++] = record;
    return true;
}

static bool list(struct rung_events *events, const char *records, size_t size, rung_cycle last)
{
    bool done = true;
    for (size_t offset = 0; done && offset < size;) {
        const struct rung_journal_record *record = (const void *)(records + offset);
        offset += rung_record_bytes(record);
        done = record->cycle > last || append(events, record);
    }
    return done;
}

struct bringer {
    struct rung_events *events;
    struct rung_ranks *ranks;
};

static void bring(struct bringer bringer, const void *records, size_t size)
{
    struct rung_events *events = bringer.events;
    if (size > events->brought_capacity - events->brought_size) {
        events->brought_capacity = 2 * (events->brought_size + size);
        events->brought =
            rung_ranks_resize(bringer.ranks, events->brought, events->brought_capacity);
    }
    if (size)
        memcpy(events->brought + events->brought_size, records, size);
    events->brought_size += size;
}

static void take_journals(void *context, uint32_t rank, const void *bytes, size_t size)
{
    if (rank != 0)
        bring(*(struct bringer *)context, bytes, size);
}

static bool list_over_ranks(struct rung_events *events, const struct rung_plan *plan,
                            rung_cycle last)
{
    struct bringer bringer = {events, plan->ranks};
    events->brought_size = 0;
    for (uint32_t i = 0; i < plan->cluster_count; i++)
        bring(bringer, plan->clusters[i]->journal.records, plan->clusters[i]->journal.used);
    rung_ranks_gather(plan->ranks, events->brought, events->brought_size, take_journals, &bringer);
    return plan->ranks->self != 0 || list(events, events->brought, events->brought_size, last);
}

/* Returns the cycle of the first failure, or RUNG_IDLE. */
static rung_cycle survey(struct rung_events *events, const struct rung_plan *plan)
{
    enum {
        FAILED_AT,
        IS_SILENT,
        FACTS
    };
    uint64_t least[FACTS] = {RUNG_IDLE, true};
    for (uint32_t i = 0; i < plan->cluster_count; i++) {
        struct rung_cluster *cluster = plan->clusters[i];
        rung_journal_complete(cluster);
        least[IS_SILENT] &= !cluster->journal.used && !cluster->journal.has_overflowed;
        if (rung_cluster_has_failed(cluster))
            least[FAILED_AT] = rung_earlier(least[FAILED_AT], cluster->failure.cycle);
    }
    rung_ranks_least(plan->ranks, least, FACTS);
    events->is_anywhere = !least[IS_SILENT];
    return least[FAILED_AT];
}

bool rung_events_collect(struct rung_events *events, struct rung_simulation *simulation)
{
    const struct rung_plan *plan = &simulation->crew->plan;
    rung_cycle last = survey(events, plan);
    events->count = 0;
    if (!events->is_anywhere)
        return true;
    bool done = !plan->ranks || list_over_ranks(events, plan, last);
    for (uint32_t i = 0; i < plan->cluster_count; i++) {
        struct rung_journal *journal = &plan->clusters[i]->journal;
        done = done && !journal->has_overflowed &&
               (plan->ranks || list(events, journal->records, journal->used, last));
        journal->used = 0;
    }
    if (events->count > 1)
        qsort(events->records, events->count, sizeof(struct rung_journal_record *),
              compare_records);
    return done || rung_error_no_memory(&simulation->failure);
}

void rung_events_finish(struct rung_events *events)
{
    free(events->records);
    free(events->brought);
}
