#include "walk.h"

#include "input/input.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    TURN_INSTRUCTIONS = 1 << 15,
    DOZE_MICROSECONDS = 100,
};

/* One call of rung_walk_on(). */
struct leg {
    struct rung_walk *walk;
    uint64_t goal;
    enum rung_event_kind marker;
    const struct rung_visitor *visitor;
    struct rung_error *error;
    bool has_moved, is_held_up; /* of the current round */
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
    for (uint32_t i = 0; walk && i < walk->thread_count; i++)
        rung_source_drop(walk->source, &walk->threads[i].cursor);
    free(walk);
}

static bool visit(struct leg *leg, uint32_t thread, const uint64_t *words, size_t count)
{
    leg->has_moved = true;
    return !leg->visitor->visit ||
           leg->visitor->visit(leg->visitor->context, thread, words, count, leg->error);
}

/* False if the thread must wait. */
static bool obey(struct rung_walk *walk, const uint64_t *event)
{
    uint32_t number = rung_event_other(*event);
    struct rung_walked_thread *other = &walk->threads[number];
    if (number >= walk->thread_count)
        walk->thread_count = number + 1;
    if (rung_event_kind_of(*event) == RUNG_EVENT_WAIT)
        return other->signals >= event[1] || other->state == RUNG_THREAD_EXITED;
    if (rung_event_kind_of(*event) == RUNG_EVENT_SPAWN && other->state == RUNG_THREAD_UNBORN)
        other->state = RUNG_THREAD_READY;
    return true;
}

static enum rung_walk_end cross_piece(struct leg *leg, uint32_t number)
{
    struct rung_walk *walk = leg->walk;
    struct rung_walked_thread *thread = &walk->threads[number];
    const uint64_t *first = thread->piece.words + thread->place.at, *record = first;
    const uint64_t *end = thread->piece.words + thread->piece.end;
    uint64_t goal = rung_earlier(leg->goal, walk->instructions + TURN_INSTRUCTIONS);
    bool is_marked = false;
    while (record < end && walk->instructions < goal && !is_marked) {
        if (rung_is_event(*record)) {
            if (!obey(walk, record))
                break;
            is_marked = rung_event_kind_of(*record) == leg->marker;
            record += RUNG_EVENT_WORDS;
            continue;
        }
        const struct rung_block *block = rung_step_block(walk->source->code, *record);
        walk->instructions += block->instructions;
        walk->generic += block->generic;
        thread->signals += block->signals;
        record += rung_step_words(block);
    }
    thread->place.at += (uint32_t)(record - first);
    if (record > first && !visit(leg, number, first, (size_t)(record - first)))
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
    walk->instructions += summary.instructions;
    thread->signals += summary.signals;
    leg->has_moved = true;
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
            leg->is_held_up = true;
            return RUNG_WALK_GOES_ON;
        case RUNG_SUPPLY_END:
            thread->state = RUNG_THREAD_EXITED;
            return visit(leg, number, NULL, 0) ? RUNG_WALK_GOES_ON : RUNG_WALK_FAILED;
        case RUNG_SUPPLY_READY:
            break;
        }
    }
    return cross_piece(leg, number);
}

static enum rung_walk_end go_round(struct leg *leg)
{
    struct rung_walk *walk = leg->walk;
    bool is_alive = false;
    leg->has_moved = leg->is_held_up = false;
    for (uint32_t number = 0; number < walk->thread_count; number++) {
        if (walk->instructions >= leg->goal)
            return RUNG_WALK_COUNTED;
        if (walk->threads[number].state != RUNG_THREAD_READY)
            continue;
        is_alive = true;
        enum rung_walk_end end = take_turn(leg, number);
        if (end != RUNG_WALK_GOES_ON)
            return end;
    }
    if (!is_alive)
        return RUNG_WALK_FINISHED;
    if (!leg->has_moved && !leg->is_held_up) {
        rung_input_fail(leg->error, "the program's threads wait for each other in a circle");
        return RUNG_WALK_FAILED;
    }
    if (!leg->has_moved)
        rung_source_doze(DOZE_MICROSECONDS);
    return RUNG_WALK_GOES_ON;
}

enum rung_walk_end rung_walk_on(struct rung_walk *walk, uint64_t instructions,
                                enum rung_event_kind marker, const struct rung_visitor *visitor,
                                struct rung_error *error)
{
    uint64_t goal = walk->instructions + rung_earlier(instructions, RUNG_CYCLE_MAX);
    struct leg leg = {walk, goal, marker, visitor, error, false, false};
    enum rung_walk_end end = RUNG_WALK_GOES_ON;
    while (end == RUNG_WALK_GOES_ON) {
        if (visitor->is_interrupted && visitor->is_interrupted(visitor->context))
            return RUNG_WALK_INTERRUPTED;
        end = go_round(&leg);
    }
    return end;
}

static enum rung_walk_end seek_region(struct rung_walk *walk, const struct rung_visitor *visitor,
                                      struct rung_error *error)
{
    enum rung_walk_end end = rung_walk_on(walk, UINT64_MAX, RUNG_EVENT_BEGIN, visitor, error);
    walk->is_in_region = end == RUNG_WALK_MARKED;
    walk->before_region = walk->instructions;
    if (end != RUNG_WALK_FINISHED)
        return end;
    rung_input_fail(
        error, "the program ended after %" PRIu64 " instructions, and began no region of interest",
        walk->instructions);
    return RUNG_WALK_FAILED;
}

enum rung_walk_end rung_walk_skip(struct rung_walk *walk, bool to_region, uint64_t instructions,
                                  const struct rung_visitor *visitor, struct rung_error *error)
{
    struct rung_visitor blind = {NULL, visitor->is_interrupted, visitor->context};
    enum rung_walk_end end = RUNG_WALK_MARKED;
    if (to_region && !walk->is_in_region)
        end = seek_region(walk, &blind, error);
    if (end != RUNG_WALK_MARKED)
        return end;
    uint64_t done = rung_earlier(walk->instructions - walk->before_region, instructions);
    end = rung_walk_on(walk, instructions - done, to_region ? RUNG_EVENT_END : RUNG_EVENT_EXIT,
                       &blind, error);
    if (end != RUNG_WALK_FINISHED && end != RUNG_WALK_MARKED)
        return end;
    rung_input_fail(
        error, "the %s ended after %" PRIu64 " instructions, within the fast-forward of %" PRIu64,
        to_region ? "region" : "program", walk->instructions - walk->before_region, instructions);
    return RUNG_WALK_FAILED;
}

enum rung_walk_end rung_walk_finish(struct rung_walk *walk, const struct rung_visitor *visitor,
                                    struct rung_error *error)
{
    struct rung_visitor blind = {NULL, visitor->is_interrupted, visitor->context};
    return rung_walk_on(walk, UINT64_MAX, RUNG_EVENT_EXIT, &blind, error);
}
