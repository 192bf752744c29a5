/* One tick of the core, and its two in-order stages: dispatch and retirement. */
#include "ooo.h"

/* The ticks since the last retirement go to what the oldest operation was waiting for. */
static void book_wait(struct ooo *core, const struct operation *oldest, rung_cycle now)
{
    rung_cycle split = rung_later(core->booked_until, rung_earlier(oldest->reached_at + 2, now));
    book_cycles(&core->statistics, oldest->front_use, split - core->booked_until);
    book_cycles(&core->statistics, oldest->back_use, now - split);
    book_cycles(&core->statistics, USE_BASE, 1);
    core->booked_until = now + 1;
}

static inline void retire(struct ooo *core, rung_cycle now)
{
    uint64_t number = core->retired;
    if (operation_at(core, number)->done_at > now)
        return;
    uint32_t slots = 0, instructions = 0, loads = 0, stores = 0, atomics = 0;
    for (; number < core->dispatched; number++) {
        const struct operation *operation = operation_at(core, number);
        if ((operation->done_at > now) | (slots + operation->slots > core->retire_width))
            break;
        slots += operation->slots;
        instructions += operation->instructions;
        loads += !!(operation->flags & IS_LOAD);
        stores += !!(operation->flags & ENDS_STORE);
        if (RUNG_UNLIKELY(operation->flags & (SIGNALS | IS_ATOMIC))) {
            atomics += !!(operation->flags & IS_ATOMIC);
            if (operation->flags & SIGNALS)
                rung_stream_signal(&core->stream);
        }
    }
    if (number == core->retired)
        return;
    book_wait(core, operation_at(core, core->retired), now);
    core->uops += number - core->retired;
    core->retired = number;
    core->rob_used -= slots;
    core->loads_used -= loads;
    core->stores.retired += stores;
    core->statistics.instructions += instructions;
    core->statistics.loads += loads - atomics;
    core->statistics.stores += stores + atomics;
}

/* The first operation whose line has not left the decoders, or `fetched`. */
static inline uint64_t first_undecoded(struct ooo *core, rung_cycle now)
{
    struct front_end *front = &core->front;
    while (RUNG_UNLIKELY(rung_queue_count(&front->lines))) {
        const struct line_fetch *line = rung_queue_at(&front->lines, 0);
        if (front->lines_sent == 0 || line->due > now)
            return line->first;
        rung_queue_pop(&front->lines);
        front->lines_sent--;
        front->lines_answered--;
        front->lines_left++;
    }
    return core->fetched;
}

/* Free entries. Any that an operation would overdraw turn negative, so one test covers all. */
struct room {
    int32_t rob, window, loads, stores;
};

static inline struct room room_of(const struct ooo *core)
{
    return (struct room){
        (int32_t)(core->rob - core->rob_used),
        (int32_t)(core->window - core->window_used),
        (int32_t)(core->load_queue - core->loads_used),
        (int32_t)(core->store_queue - (core->stores.dispatched - core->stores.done)),
    };
}

static inline struct room room_after(struct room room, const struct operation *operation)
{
    return (struct room){
        room.rob - operation->slots,
        room.window - !!operation->ports,
        room.loads - !!(operation->flags & IS_LOAD),
        room.stores - !!(operation->flags & IS_STORE),
    };
}

static inline bool is_overdrawn(struct room room)
{
    return (room.rob | room.window | room.loads | room.stores) < 0;
}

static inline void dispatch(struct ooo *core, rung_cycle now)
{
    uint64_t number = core->dispatched, end = first_undecoded(core, now);
    if (number == end || operation_at(core, number)->reached_at > now)
        return;
    const struct room before = room_of(core);
    struct room room = before;
    int32_t least_rob = before.rob - (int32_t)core->rename_width;
    for (; number < end; number++) {
        uint32_t position = (uint32_t)(number & core->mask);
        struct operation *operation = &core->ring[position];
        struct room after = room_after(room, operation);
        if (operation->reached_at > now || after.rob < least_rob || is_overdrawn(after))
            break;
        room = after;
        if (RUNG_UNLIKELY(room.stores == 0))
            operation->front_use = USE_STORE;
        operation->reached_at = now;
        if (operation->ports)
            satisfy(core, position, now + 1, now, now + 1);
        else
            operation->done_at = now + 1;
    }
    core->dispatched = number;
    core->rob_used += (uint32_t)(before.rob - room.rob);
    core->front.queued_slots -= (uint32_t)(before.rob - room.rob);
    core->window_used += (uint32_t)(before.window - room.window);
    core->loads_used += (uint32_t)(before.loads - room.loads);
    core->stores.dispatched += (uint32_t)(before.stores - room.stores);
}

/* Fences and atomics start once they are the oldest and every earlier store is written. */
static inline bool release_fence(struct ooo *core, rung_cycle now)
{
    struct operation *oldest = operation_at(core, core->retired);
    if (!RUNG_UNLIKELY(oldest->flags & RUNS_ALONE) || core->stores.done < core->stores.retired)
        return false;
    oldest->flags ^= RUNS_ALONE;
    satisfy(core, (uint32_t)(core->retired & core->mask), now + 1, now, now + 1);
    return true;
}

/* Room in the queues comes only from other stages, and so needs no wake-up of its own. */
static rung_cycle next_in_order(const struct ooo *core)
{
    rung_cycle next = RUNG_IDLE;
    if (core->retired < core->dispatched)
        next = operation_at(core, core->retired)->done_at;
    const struct line_fetch *line = rung_queue_front(&core->front.lines);
    if (line && core->front.lines_sent)
        next = rung_earlier(next, line->due);
    const struct operation *operation = operation_at(core, core->dispatched);
    if (core->dispatched < (line ? line->first : core->fetched) &&
        !is_overdrawn(room_after(room_of(core), operation)))
        next = rung_earlier(next, operation->reached_at);
    return next;
}

static rung_cycle next_in_wheel(const struct ooo *core, rung_cycle now)
{
    uint32_t turn = (now + 1) % WHEEL_TICKS;
    uint64_t marks = core->wheel_marks >> turn | core->wheel_marks << (-turn % WHEEL_TICKS);
    return marks ? now + 1 + (uint32_t)__builtin_ctzll(marks) : RUNG_IDLE;
}

rung_cycle rung_ooo_tick(struct ooo *core, rung_cycle now)
{
    struct front_end *front = &core->front;
    rung_cycle next = RUNG_IDLE;
    if (rung_peek(&core->data.in))
        rung_ooo_take_answers(core, now);
    if (front->lines_answered < front->lines_sent)
        rung_ooo_take_lines(core, now);
    if (core->stores.sent < core->stores.retired)
        next = rung_ooo_write_stores(core, now);
    retire(core, now);
    if (core->ready_count | core->wheel[now % WHEEL_TICKS])
        next = rung_earlier(next, rung_ooo_issue(core, now));
    uint32_t left_ready = core->ready_count;
    dispatch(core, now);
    bool has_more = core->ready_count > left_ready;
    if (front->redirects == 0 && front->queued_slots < front->queue_limit)
        next = rung_earlier(next, rung_ooo_fetch(core, now));
    if (front->lines_sent < rung_queue_count(&front->lines))
        next = rung_earlier(next, rung_ooo_ask_for_lines(core, now));
    has_more |= release_fence(core, now);
    /* Whatever retired may have freed a store to be written. */
    if (has_more | (core->booked_until > now) | (next == now + 1))
        return now + 1;
    next = rung_earlier(next, rung_earlier(next_in_order(core), next_in_wheel(core, now)));
    return rung_later(next, now + 1);
}
