/*
 * A run that has been quiet for a while may already be over: if its timers find nothing to do, it
 * ends after its last send or take. What units book beyond that cycle must not stay in the result.
 * So in a quiet cycle the units that settle are copied first, and put back afterwards.
 */
#include "observe/glimpse.h"

#include "engine/inspect.h"
#include "engine/memory.h"
#include "stats/histogram.h"

#include <stdlib.h>
#include <string.h>

struct copy {
    struct copy *next;
    void *original;
    size_t size;
    uint32_t unit;
    void *const *holder; /* the pointer to an array, queue or pool; NULL for the unit's struct */
    char bytes[];
};

static bool add_copy(struct copy **copies, const struct rung_plan *plan, uint32_t unit,
                     void *const *holder)
{
    void *original = holder ? *holder : plan->states[unit];
    if (!original || !rung_type_hook(rung_plan_type(plan, unit), RUNG_HOOK_SETTLE))
        return true;
    size_t size = holder ? rung_block_size(original) : rung_plan_type(plan, unit)->size;
    struct copy *copy = malloc(sizeof *copy + size);
    if (!copy)
        return false;
    *copy = (struct copy){*copies, original, size, unit, holder};
    memcpy(copy->bytes, original, size);
    *copies = copy;
    return true;
}

static bool copy_units(struct copy **copies, const struct rung_plan *plan)
{
    bool done = true;
    for (uint32_t unit = 0; done && unit < plan->topology->unit_count; unit++)
        done = add_copy(copies, plan, unit, NULL);
    for (uint32_t number = 0; number < plan->cluster_count; number++) {
        const struct rung_cluster *cluster = plan->clusters[number];
        /* Backwards, so that the list has a block before those whose pointers lie in it. */
        for (size_t i = cluster->holding_count; done && i-- > 0;) {
            struct rung_holding holding = cluster->holdings[i];
            done = !holding.is_owned || add_copy(copies, plan, holding.unit, holding.member);
        }
    }
    return done;
}

/* The copy keeps a histogram's buckets, so the unit gets others to write to. */
static void replace_buckets(struct rung_histogram *histogram)
{
    const struct rung_histogram kept = *histogram;
    *histogram = (struct rung_histogram){0};
    rung_histogram_merge(histogram, &kept);
}

static void visit_histograms(const struct copy *copies, const struct rung_plan *plan,
                             void (*visit)(struct rung_histogram *))
{
    for (const struct copy *copy = copies; copy; copy = copy->next) {
        const struct rung_type *type = rung_plan_type(plan, copy->unit);
        for (uint32_t i = 0; !copy->holder && i < type->row_count; i++) {
            if (type->rows[i].kind == RUNG_ROW_HISTOGRAM)
                visit((void *)((char *)copy->original + type->rows[i].offset));
        }
    }
}

static const struct copy *find_grown(const struct copy *copy)
{
    while (copy && (!copy->holder || (*copy->holder == copy->original &&
                                      rung_block_size(copy->original) == copy->size)))
        copy = copy->next;
    return copy;
}

static void drop_kept_buckets(const struct copy *copies, const struct rung_plan *plan)
{
    for (const struct copy *copy = copies; copy; copy = copy->next) {
        const struct rung_type *type = rung_plan_type(plan, copy->unit);
        for (uint32_t i = 0; !copy->holder && i < type->row_count; i++) {
            struct rung_histogram kept;
            if (type->rows[i].kind != RUNG_ROW_HISTOGRAM)
                continue;
            memcpy(&kept, copy->bytes + type->rows[i].offset, sizeof kept);
            rung_histogram_clear(&kept);
        }
    }
}

static bool put_back(const struct copy *copies, struct rung_simulation *simulation)
{
    const struct rung_plan *plan = &simulation->crew->plan;
    const struct copy *grown = find_grown(copies);
    if (grown) {
        drop_kept_buckets(copies, plan);
        return rung_error_set(&simulation->failure, RUNG_ERROR_FAILED,
                              "%s cannot be sampled: its RUNG_SETTLE hook grew a queue or pool",
                              plan->topology->units[grown->unit].path);
    }
    visit_histograms(copies, plan, rung_histogram_clear);
    for (const struct copy *copy = copies; copy; copy = copy->next)
        memcpy(copy->original, copy->bytes, copy->size);
    return true;
}

/* What a hook logs here would not be in the log of a run without samples. */
static bool settle_silently(struct rung_simulation *simulation)
{
    struct rung_observer *observer = simulation->options.observer;
    rung_cycle to = observer->to;
    observer->to = 0;
    bool done = rung_simulation_settle(simulation, simulation->now, 0);
    observer->to = to;
    return done;
}

bool rung_glimpse(struct rung_simulation *simulation, rung_statistics_reader *read, void *context)
{
    const struct rung_plan *plan = &simulation->crew->plan;
    if (rung_plan_active_until(plan) >= simulation->now)
        return settle_silently(simulation) && read(context, simulation);

    struct copy *copies = NULL;
    if (!copy_units(&copies, plan))
        rung_error_no_memory(&simulation->failure);
    bool done = rung_simulation_agree(simulation);
    if (done) {
        rung_cycle settled_at = simulation->settled_at;
        visit_histograms(copies, plan, replace_buckets);
        done = settle_silently(simulation) && read(context, simulation);
        done = put_back(copies, simulation) && done;
        simulation->settled_at = settled_at;
    }
    for (struct copy *next; copies; copies = next) {
        next = copies->next;
        free(copies);
    }
    return done;
}
