#include "verify/witness.h"

#include "observe/events.h"
#include "observe/glimpse.h"
#include "observe/pattern.h"
#include "observe/text.h"
#include "stats/state.h"

#include <rung/checkpoint.h>
#include <stdlib.h>

enum {
    LOOKS_PER_DOUBLING = 8
};

struct witness {
    struct rung_observer observer; /* first */
    const struct rung_brief *brief;
    FILE *facts;
    rung_cycle *reached;
    rung_cycle overdue_at;
    struct rung_events events;
};

static void tell(const struct witness *witness, struct rung_fact fact, const void *bytes)
{
    (void)fwrite_unlocked(&fact, sizeof fact, 1, witness->facts);
    if (bytes)
        (void)fwrite_unlocked(bytes, 1, fact.size, witness->facts);
}

static void tell_message(const struct witness *witness, const struct rung_journal_record *record)
{
    const struct rung_message *message = rung_link_message(witness->brief->topology, record->link);
    uint32_t kind = record->kind == RUNG_RECORD_SEND ? RUNG_FACT_SEND : RUNG_FACT_TAKE;
    tell(witness,
         (struct rung_fact){record->cycle, message->field_count * sizeof(union rung_value), kind,
                            record->unit, .subject = record->link},
         NULL);
    for (uint32_t i = 0; i < message->field_count; i++) {
        union rung_value value = rung_field_read(&message->fields[i], record + 1);
        (void)fwrite_unlocked(&value, sizeof value, 1, witness->facts);
    }
}

static bool collect(struct rung_observer *observer, struct rung_simulation *simulation)
{
    struct witness *witness = (struct witness *)observer;
    if (!rung_events_collect(&witness->events, simulation))
        return false;
    for (size_t i = 0; i < witness->events.count; i++)
        tell_message(witness, witness->events.records[i]);
    (void)fflush(witness->facts); /* a crash must not take earlier facts with it */
    *witness->reached = rung_later(*witness->reached, simulation->now);
    if (simulation->now < witness->brief->awake_until)
        simulation->next = rung_earlier(simulation->next, simulation->now);
    if (witness->overdue_at && simulation->now >= witness->overdue_at)
        rung_simulation_pause(simulation);
    return true;
}

static void tell_statistic(const struct witness *witness, struct rung_fact fact,
                           const struct rung_row *row, const void *state)
{
    if (row->kind == RUNG_ROW_HISTOGRAM) {
        const struct rung_histogram *histogram = rung_state_histogram(state, row);
        struct rung_histogram_fact words = {histogram->count, histogram->sum, histogram->min,
                                            histogram->max, rung_histogram_fingerprint(histogram)};
        fact.size = sizeof words;
        tell(witness, fact, &words);
    } else if (row->kind == RUNG_ROW_COUNTER || row->kind == RUNG_ROW_PEAK) {
        uint64_t value = rung_state_number(state, row);
        fact.size = sizeof value;
        tell(witness, fact, &value);
    }
}

static bool tell_statistics(void *witness, struct rung_simulation *simulation)
{
    const struct rung_plan *plan = &simulation->crew->plan;
    struct rung_fact fact = {
        .cycle = simulation->now,
        .kind = simulation->ending == RUNG_RUNNING ? RUNG_FACT_STATISTIC : RUNG_FACT_RESULT,
    };
    for (; fact.unit < plan->topology->unit_count; fact.unit++) {
        const struct rung_type *type = rung_plan_type(plan, fact.unit);
        for (fact.subject = 0; fact.subject < type->row_count; fact.subject++)
            tell_statistic(witness, fact, &type->rows[fact.subject], plan->states[fact.unit]);
    }
    return true;
}

/* The first cycle from `cycle` on at which statistics are read. */
static rung_cycle next_reading(struct rung_schedule schedule, rung_cycle cycle)
{
    if (!schedule.stride) {
        rung_cycle power = UINT64_C(1) << (63 - __builtin_clzll(cycle | 1));
        rung_cycle stride = rung_later(1, power / LOOKS_PER_DOUBLING);
        return (cycle + stride - 1) / stride * stride;
    }
    if (cycle > schedule.to)
        return RUNG_IDLE;
    rung_cycle distance = cycle > schedule.from ? cycle - schedule.from : 1;
    rung_cycle strides = (distance + schedule.stride - 1) / schedule.stride;
    return rung_earlier(schedule.from + strides * schedule.stride, schedule.to);
}

static bool look(struct rung_observer *observer, struct rung_simulation *simulation)
{
    struct witness *witness = (struct witness *)observer;
    struct rung_schedule schedule = witness->brief->schedule;
    observer->next_look = next_reading(schedule, simulation->now + 1);
    return next_reading(schedule, simulation->now) != simulation->now ||
           rung_glimpse(simulation, tell_statistics, witness);
}

static struct rung_simulation *resume(const struct rung_brief *brief,
                                      const struct rung_options *options, const void *bytes,
                                      size_t size, struct rung_error *error)
{
    struct rung_checkpoint *checkpoint =
        rung_checkpoint_from_memory("the checkpoint", bytes, size, error);
    if (!checkpoint)
        return NULL;
    struct rung_simulation *simulation =
        rung_checkpoint_restore(checkpoint, brief->topology, options, error);
    const char *reason = simulation ? rung_checkpoint_replay_reason(checkpoint) : NULL;
    if (reason) {
        rung_error_set(error, RUNG_ERROR_FAILED, "cannot use the checkpoint: %s", reason);
        rung_simulation_destroy(simulation);
        simulation = NULL;
    }
    rung_checkpoint_destroy(checkpoint);
    return simulation;
}

static bool hand_over(const struct witness *witness, struct rung_simulation *simulation,
                      struct rung_error *error)
{
    size_t size = 0;
    void *bytes = rung_checkpoint_to_memory(simulation, &size, error);
    if (!bytes)
        return false;
    tell(witness, (struct rung_fact){.size = size, .kind = RUNG_FACT_CHECKPOINT}, bytes);
    free(bytes);
    return true;
}

/*
 * A trial that would never end must come to differ. It gets its limit only now, since a limit calls
 * every unit once more, which would show a missed wake-up in the wrong trial.
 */
static bool run_to_end(struct witness *witness, struct rung_simulation *simulation,
                       struct rung_error *error)
{
    if (!rung_simulation_run(simulation, RUNG_IDLE, error))
        return false;
    witness->overdue_at = 0;
    rung_cycle *limit = &simulation->options.cycles;
    *limit = rung_earlier(*limit ? *limit : RUNG_CYCLE_MAX, 2 * simulation->now);
    return rung_simulation_run(simulation, RUNG_IDLE, error);
}

static bool simulate(struct witness *witness, struct rung_simulation *simulation,
                     struct rung_error *error)
{
    const struct rung_brief *brief = witness->brief;
    for (size_t i = 0; brief->cut != RUNG_CUT_NEVER && i < 2; i++) {
        if (brief->cuts[i] <= simulation->now)
            continue;
        if (!rung_simulation_run(simulation, brief->cuts[i], error))
            return false;
        if (simulation->ending != RUNG_RUNNING)
            break;
        /* A fork has its parent's addresses, at which a saved pointer might work by chance. */
        if (!rung_checkpoint_check_pointers(simulation, error))
            return false;
        if (brief->cut == RUNG_CUT_CHECKPOINT)
            return hand_over(witness, simulation, error);
        if (!rung_simulation_set_threads(simulation, i ? 1 : brief->moved_threads, error))
            return false;
    }
    if (!run_to_end(witness, simulation, error))
        return false;
    tell(witness,
         (struct rung_fact){simulation->now, .kind = RUNG_FACT_ENDING, .unit = RUNG_NONE,
                            .subject = simulation->ending},
         NULL);
    tell_statistics(witness, simulation);
    return true;
}

void rung_witness_run(const struct rung_brief *brief, const void *checkpoint, size_t size,
                      FILE *facts, rung_cycle *reached)
{
    struct rung_error error = {0};
    bool *every_unit = rung_choose_units(brief->topology, NULL, &error);
    struct witness witness = {
        .observer = {.tapped = every_unit,
                     .taps_links = !brief->is_unobserved,
                     .to = RUNG_IDLE,
                     .order = brief->order,
                     .collect = collect,
                     .next_look = brief->is_unobserved ? RUNG_IDLE : 0,
                     .look = look},
        .brief = brief,
        .overdue_at = brief->overdue_at,
        .facts = facts,
    };
    witness.reached = reached;
    struct rung_options options = brief->options;
    options.observer = &witness.observer;
    struct rung_simulation *simulation = NULL;
    if (every_unit && size)
        simulation = resume(brief, &options, checkpoint, size, &error);
    else if (every_unit)
        simulation = rung_simulation_create(brief->topology, &options, &error);
    if (!simulation || !simulate(&witness, simulation, &error))
        tell(&witness,
             (struct rung_fact){*reached, sizeof error, RUNG_FACT_FAILURE, .unit = RUNG_NONE},
             &error);
    (void)fflush(facts);
    rung_simulation_destroy(simulation);
    rung_events_finish(&witness.events);
    free(every_unit);
    tell(&witness, (struct rung_fact){.kind = RUNG_FACT_DONE, .unit = RUNG_NONE}, NULL);
    (void)fflush(facts);
}
