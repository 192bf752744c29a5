#include "walk.h"

#include "input/input.h"

#include <stdlib.h>

enum {
    TURN_INSTRUCTIONS = 1 << 15,
    TRICKLE_INSTRUCTIONS = 1 << 12, /* for fewer, a live program is not looked at again at once */
};

struct list {
    uint32_t first, last, count;
};

/* One call of rung_walk_on(). A living thread is in one of its lists, or among another's waiters.
 */
struct leg {
    struct rung_walk *walk;
    uint64_t goal;
    enum rung_event_kind marker;
    const struct rung_visitor *visitor;
    struct rung_error *error;
    struct list ready;
    struct list parked; /* until their alarm, or until a live one has more to read */
    uint32_t waiting;
    uint32_t turns;     /* since the last look at the parked */
    uint64_t looked_at; /* the walk's instructions then */
};

enum verdict {
    FAILS,
    GOES_ON,
    STAYS, /* before the event, and is in a list */
};

struct rung_walk *rung_walk_create(struct rung_source *source, struct rung_error *error)
{
    struct rung_walk *walk = calloc(1, sizeof *walk);
    if (!walk) {
        rung_input_no_memory(error);
        return NULL;
    }
    walk->source = source;
    walk->is_in_region = source->is_region;
    walk->thread_count = source->start_count ? source->start_count : 1;
    walk->threads[0].state = RUNG_THREAD_READY;
    for (uint32_t i = 0; i < source->start_count; i++) {
        walk->threads[i].state = (enum rung_thread_state)source->starts[i].state;
        walk->threads[i].signals = source->starts[i].signals;
    }
    return walk;
}

void rung_walk_destroy(struct rung_walk *walk)
{
    for (uint32_t i = 0; walk && i < walk->thread_count; i++) {
        rung_source_drop(walk->source, &walk->threads[i].cursor);
        free(walk->threads[i].affinity);
    }
    free(walk);
}

static void push(struct leg *leg, struct list *list, uint32_t number)
{
    *(list->count++ ? &leg->walk->threads[list->last].next : &list->first) = number;
    list->last = number;
}

static uint32_t pop(struct leg *leg, struct list *list)
{
    uint32_t number = list->first;
    list->first = leg->walk->threads[number].next;
    list->count--;
    return number;
}

static bool visit(struct leg *leg, uint32_t thread, const uint64_t *words, size_t count)
{
    return !leg->visitor->visit ||
           leg->visitor->visit(leg->visitor->context, thread, words, count, leg->error);
}

static bool has_reached(const struct rung_walked_thread *thread, uint64_t signals)
{
    return thread->signals >= signals || thread->state == RUNG_THREAD_EXITED;
}

static void wake_waiters(struct leg *leg, struct rung_walked_thread *thread)
{
    for (uint32_t *link = &thread->first_waiter; *link != RUNG_NONE;) {
        uint32_t number = *link;
        struct rung_walked_thread *waiter = &leg->walk->threads[number];
        if (has_reached(thread, waiter->piece.words[waiter->place.at + 1])) {
            *link = waiter->next;
            leg->waiting--;
            push(leg, &leg->ready, number);
        } else {
            link = &waiter->next;
        }
    }
}

static void spend(struct rung_walk *walk, struct rung_walked_thread *thread, uint64_t instructions)
{
    walk->instructions += instructions;
    thread->busy += instructions;
    thread->time = rung_later(thread->time, walk->jumped_to) + instructions;
    walk->time = rung_later(walk->time, thread->time);
}

static void answer(struct rung_walk *walk, uint32_t number)
{
    if (walk->source->is_live)
        walk->source->calls->answer(
            walk->source, number,
            (struct rung_answer){rung_walk_nanoseconds(walk->time), rung_walk_left(walk, number),
                                 rung_walk_nanoseconds(walk->threads[number].busy), number});
}

static bool make_affinity(struct leg *leg, struct rung_walked_thread *thread)
{
    if (!thread->affinity)
        thread->affinity = calloc(1, sizeof *thread->affinity);
    return thread->affinity || rung_input_no_memory(leg->error);
}

static enum verdict spawn(struct leg *leg, const struct rung_walked_thread *parent, uint32_t number)
{
    struct rung_walked_thread *child = &leg->walk->threads[number];
    if (child->state != RUNG_THREAD_UNBORN)
        return GOES_ON;
    child->state = RUNG_THREAD_READY;
    child->time = parent->time;
    push(leg, &leg->ready, number);
    if (!parent->affinity)
        return GOES_ON;
    if (!make_affinity(leg, child))
        return FAILS;
    *child->affinity = *parent->affinity;
    return GOES_ON;
}

static enum verdict wait_for(struct leg *leg, uint32_t number, struct rung_walked_thread *other,
                             uint64_t signals)
{
    struct rung_walked_thread *thread = &leg->walk->threads[number];
    thread->time = rung_later(thread->time, other->time);
    if (has_reached(other, signals))
        return GOES_ON;
    thread->next = other->first_waiter;
    other->first_waiter = number;
    leg->waiting++;
    return STAYS;
}

static enum verdict keep_time(struct leg *leg, uint32_t number, const uint64_t *event)
{
    struct rung_walk *walk = leg->walk;
    struct rung_walked_thread *thread = &walk->threads[number];
    enum rung_event_kind kind = rung_event_kind_of(*event);
    if (kind == RUNG_EVENT_WAKE && event[1] && rung_walk_left(walk, number)) {
        push(leg, &leg->parked, number);
        return STAYS;
    }
    thread->time = walk->time;
    if (kind == RUNG_EVENT_ASK)
        answer(walk, number);
    else
        thread->has_alarm = kind == RUNG_EVENT_ALARM;
    if (kind == RUNG_EVENT_ALARM)
        thread->alarm = rung_walk_nanoseconds(
            rung_earlier(walk->time + rung_walk_instructions(event[1]), RUNG_CYCLE_MAX));
    return GOES_ON;
}

static enum verdict obey(struct leg *leg, uint32_t number, const uint64_t *event)
{
    struct rung_walk *walk = leg->walk;
    for (; walk->thread_count <= rung_event_other(*event); walk->thread_count++)
        walk->threads[walk->thread_count].first_waiter = RUNG_NONE;
    struct rung_walked_thread *other = &walk->threads[rung_event_other(*event)];
    switch (rung_event_kind_of(*event)) {
    case RUNG_EVENT_WAIT:
        return wait_for(leg, number, other, event[1]);
    case RUNG_EVENT_SPAWN:
        walk->forks += event[1] != 0;
        return spawn(leg, &walk->threads[number], rung_event_other(*event));
    case RUNG_EVENT_EXEC:
        walk->execs++;
        return GOES_ON;
    case RUNG_EVENT_ASK:
    case RUNG_EVENT_ALARM:
    case RUNG_EVENT_WAKE:
        return keep_time(leg, number, event);
    case RUNG_EVENT_PIN:
        if (!make_affinity(leg, other))
            return FAILS;
        rung_affinity_apply(other->affinity, (union rung_core_range){.value = event[1]},
                            RUNG_PROGRAM_CORES_MAX);
        return GOES_ON;
    default:
        return GOES_ON;
    }
}

/* Returns the first record that it did not take: an event, or one at or past a limit. */
static const uint64_t *take_steps(struct rung_walk *walk, struct rung_walked_thread *thread,
                                  const uint64_t *record, uint64_t goal)
{
    const uint64_t *end = thread->piece.words + thread->piece.end;
    uint64_t instructions = 0, most = goal - walk->instructions;
    while (record < end && instructions < most && !rung_is_event(*record)) {
        const struct rung_block *block = rung_step_block(walk->source->code, *record);
        instructions += block->instructions;
        walk->generic += block->generic;
        thread->signals += block->signals;
        record += rung_step_words(block);
    }
    spend(walk, thread, instructions);
    return record;
}

static enum rung_walk_end cross_piece(struct leg *leg, uint32_t number)
{
    struct rung_walk *walk = leg->walk;
    struct rung_walked_thread *thread = &walk->threads[number];
    const uint64_t *first = thread->piece.words + thread->place.at, *record = first;
    const uint64_t *end = thread->piece.words + thread->piece.end;
    uint64_t goal = rung_earlier(leg->goal, walk->instructions + TURN_INSTRUCTIONS);
    enum verdict verdict = GOES_ON;
    bool is_marked = false;
    while (record < end && walk->instructions < goal && verdict == GOES_ON && !is_marked) {
        if (!rung_is_event(*record)) {
            record = take_steps(walk, thread, record, goal);
        } else if ((verdict = obey(leg, number, record)) == GOES_ON) {
            is_marked = rung_event_kind_of(*record) == leg->marker;
            record += RUNG_EVENT_WORDS;
        }
    }
    thread->place.at += (uint32_t)(record - first);
    if (verdict == GOES_ON)
        push(leg, &leg->ready, number);
    if (verdict == FAILS ||
        (record > first && !visit(leg, number, first, (size_t)(record - first))))
        return RUNG_WALK_FAILED;
    return is_marked ? RUNG_WALK_MARKED : RUNG_WALK_GOES_ON;
}

static bool pass_piece(struct leg *leg, uint32_t number)
{
    struct rung_walk *walk = leg->walk;
    struct rung_walked_thread *thread = &walk->threads[number];
    struct rung_piece_summary summary;
    if (leg->visitor->visit || !walk->source->calls->pass ||
        !walk->source->calls->pass(walk->source, number, &thread->place,
                                   leg->goal - walk->instructions, &summary))
        return false;
    spend(walk, thread, summary.instructions);
    thread->signals += summary.signals;
    push(leg, &leg->ready, number);
    return true;
}

static enum rung_walk_end take_turn(struct leg *leg, uint32_t number)
{
    struct rung_source *source = leg->walk->source;
    struct rung_walked_thread *thread = &leg->walk->threads[number];
    if (thread->place.at >= thread->piece.end) {
        thread->piece.end = 0;
        if (pass_piece(leg, number))
            return RUNG_WALK_GOES_ON;
        switch (source->calls->read(source, &thread->cursor, number, &thread->place, &thread->piece,
                                    leg->error)) {
        case RUNG_SUPPLY_FAILED:
            return RUNG_WALK_FAILED;
        case RUNG_SUPPLY_LATER:
            push(leg, &leg->parked, number);
            return RUNG_WALK_GOES_ON;
        case RUNG_SUPPLY_END:
            thread->state = RUNG_THREAD_EXITED;
            answer(leg->walk, number);
            return visit(leg, number, NULL, 0) ? RUNG_WALK_GOES_ON : RUNG_WALK_FAILED;
        case RUNG_SUPPLY_READY:
            break;
        }
    }
    return cross_piece(leg, number);
}

/* Readies the parked threads that can go on. Returns the earliest alarm of the others. */
static uint64_t look_at_parked(struct leg *leg)
{
    struct rung_walk *walk = leg->walk;
    struct rung_source *source = walk->source;
    uint64_t earliest = UINT64_MAX;
    for (uint32_t left = leg->parked.count; left; left--) {
        uint32_t number = pop(leg, &leg->parked);
        struct rung_walked_thread *thread = &walk->threads[number];
        bool is_ready = source->is_live && source->calls->is_ready(source, number, thread->place);
        if (!is_ready && thread->has_alarm && !rung_walk_left(walk, number)) {
            if (source->is_live)
                source->calls->ring(source, number, thread->place);
            thread->has_alarm = false;
            is_ready = true;
        }
        if (!is_ready && thread->has_alarm)
            earliest = rung_earlier(earliest, thread->alarm);
        push(leg, is_ready ? &leg->ready : &leg->parked, number);
    }
    leg->turns = 0;
    leg->looked_at = walk->instructions;
    return earliest;
}

/* No thread is ready. */
static enum rung_walk_end stand_by(struct leg *leg)
{
    struct rung_source *source = leg->walk->source;
    if (!leg->parked.count && !leg->waiting)
        return RUNG_WALK_FINISHED;
    if (!leg->parked.count) {
        rung_input_fail(leg->error, "the program's threads wait for each other in a circle");
        return RUNG_WALK_FAILED;
    }
    if (source->is_live && leg->walk->instructions - leg->looked_at < TRICKLE_INSTRUCTIONS)
        source->calls->doze(source);
    bool has_alarm = look_at_parked(leg) != UINT64_MAX;
    if (leg->ready.count || !(has_alarm || leg->walk->gives_way) ||
        (source->is_live && !source->calls->is_still(source)))
        return RUNG_WALK_GOES_ON;
    uint64_t alarm = look_at_parked(leg);
    if (leg->ready.count)
        return RUNG_WALK_GOES_ON;
    if (has_alarm) {
        leg->walk->time = leg->walk->jumped_to = rung_walk_instructions(alarm);
        look_at_parked(leg);
    }
    return leg->walk->gives_way ? RUNG_WALK_INTERRUPTED : RUNG_WALK_GOES_ON;
}

static enum rung_walk_end go_on(struct leg *leg)
{
    if (leg->walk->instructions >= leg->goal)
        return RUNG_WALK_COUNTED;
    if (!leg->ready.count)
        return stand_by(leg);
    uint32_t number = pop(leg, &leg->ready);
    enum rung_walk_end end = take_turn(leg, number);
    wake_waiters(leg, &leg->walk->threads[number]);
    /* So seldom that a turn's share of the cost does not grow with the threads. */
    if (leg->ready.count && ++leg->turns > leg->parked.count / 8)
        look_at_parked(leg);
    return end;
}

enum rung_walk_end rung_walk_on(struct rung_walk *walk, uint64_t instructions,
                                enum rung_event_kind marker, const struct rung_visitor *visitor,
                                struct rung_error *error)
{
    struct leg leg = {
        .walk = walk,
        .goal = walk->instructions + rung_earlier(instructions, RUNG_CYCLE_MAX),
        .marker = marker,
        .visitor = visitor,
        .error = error,
    };
    for (uint32_t number = 0; number < walk->thread_count; number++) {
        walk->threads[number].first_waiter = RUNG_NONE;
        if (walk->threads[number].state == RUNG_THREAD_READY)
            push(&leg, &leg.ready, number);
    }
    enum rung_walk_end end = RUNG_WALK_GOES_ON;
    while (end == RUNG_WALK_GOES_ON) {
        if (visitor->is_interrupted && visitor->is_interrupted(visitor->context))
            return RUNG_WALK_INTERRUPTED;
        end = go_on(&leg);
    }
    return end;
}
