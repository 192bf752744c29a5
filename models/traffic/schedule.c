#include "schedule.h"

static struct planned_flow *flow_at(const struct schedule *schedule, uint32_t item)
{
    return rung_pool_at(&schedule->flows, item);
}

static bool precedes(const struct planned_flow *one, const struct planned_flow *other)
{
    if (one->arrival != other->arrival)
        return one->arrival < other->arrival;
    return one->position < other->position;
}

static uint32_t merge(struct schedule *schedule, uint32_t one, uint32_t other)
{
    uint32_t root = 0;
    uint32_t *link = &root;
    while (one && other) {
        bool is_first = precedes(flow_at(schedule, one), flow_at(schedule, other));
        *link = is_first ? one : other;
        other = is_first ? other : one;
        struct planned_flow *top = flow_at(schedule, *link);
        one = top->right;
        top->right = top->left;
        link = &top->left;
    }
    *link = one ? one : other;
    return root;
}

static void plan(struct schedule *schedule, uint32_t item, rung_cycle arrival)
{
    struct planned_flow *flow = flow_at(schedule, item);
    flow->arrival = arrival;
    flow->left = flow->right = 0;
    schedule->heap = merge(schedule, schedule->heap, item);
}

static uint32_t trigger_item(struct schedule *schedule, uint32_t id)
{
    uint32_t item = rung_index_find(&schedule->trigger_index, id);
    if (item)
        return item;
    item = rung_pool_add(&schedule->triggers);
    *rung_pool_at(&schedule->triggers, item) = (struct trigger){.id = id};
    rung_index_add(&schedule->trigger_index, id, item);
    return item;
}

/* A trigger's later waiters never need fewer signals than its earlier ones. */
static void release_waiters(struct schedule *schedule, uint32_t item, rung_cycle earliest)
{
    struct trigger *trigger = rung_pool_at(&schedule->triggers, item);
    while (trigger->first_waiter) {
        struct planned_flow *flow = flow_at(schedule, trigger->first_waiter);
        if (flow->signals_needed > trigger->signals)
            return;
        flow->order.created = rung_later(flow->order.created, earliest);
        plan(schedule, trigger->first_waiter, flow->order.created);
        trigger->first_waiter = flow->next_waiter;
        schedule->waiting--;
        if (flow->is_last_waiter && !trigger->first_waiter) {
            rung_index_remove(&schedule->trigger_index, trigger->id);
            rung_pool_remove(&schedule->triggers, item);
            return;
        }
    }
}

static void wait_for_trigger(struct schedule *schedule, uint32_t flow, uint32_t id)
{
    uint32_t item = trigger_item(schedule, id);
    struct trigger *trigger = rung_pool_at(&schedule->triggers, item);
    if (trigger->first_waiter)
        flow_at(schedule, trigger->last_waiter)->next_waiter = flow;
    else
        trigger->first_waiter = flow;
    trigger->last_waiter = flow;
    schedule->waiting++;
    release_waiters(schedule, item, 0);
}

static uint32_t list_signals(struct schedule *schedule, const struct rung_flow *flow)
{
    uint32_t first = 0;
    for (uint32_t i = 0; i < flow->signal_count; i++) {
        uint32_t item = rung_pool_add(&schedule->signals);
        *rung_pool_at(&schedule->signals, item) = (struct signal){flow->signals[i], first};
        first = item;
    }
    return first;
}

void rung_schedule_init(void *unit, struct schedule *schedule, uint32_t nodes, rung_cycle lead)
{
    schedule->lead = lead;
    rung_pool_init(unit, &schedule->flows);
    rung_pool_init(unit, &schedule->triggers);
    rung_pool_init(unit, &schedule->signals);
    rung_index_init(unit, &schedule->trigger_index);
    rung_array_init(unit, &schedule->sources, nodes);
}

void rung_schedule_add(struct schedule *schedule, const struct rung_flow *flow, uint64_t position)
{
    uint32_t item = rung_pool_add(&schedule->flows);
    *flow_at(schedule, item) = (struct planned_flow){
        .order = {flow->cycle, flow->bytes, flow->destination, 0},
        .tag = list_signals(schedule, flow),
        .position = position,
        .source = flow->source,
        .signals_needed = flow->signals_needed,
        .is_last_waiter = flow->is_last_waiter,
    };
    if (flow->signals_needed)
        wait_for_trigger(schedule, item, flow->trigger);
    else
        plan(schedule, item, flow->cycle);
}

void rung_schedule_signal(struct schedule *schedule, uint32_t tag, rung_cycle now)
{
    while (tag) {
        struct signal signal = *rung_pool_at(&schedule->signals, tag);
        rung_pool_remove(&schedule->signals, tag);
        uint32_t item = trigger_item(schedule, signal.trigger);
        rung_pool_at(&schedule->triggers, item)->signals++;
        release_waiters(schedule, item, now + schedule->lead);
        tag = signal.next;
    }
}

static void give_turn(struct source *source, struct planned_flow *flow)
{
    flow->has_turn = true;
    flow->order.flow = (uint32_t)source->orders++;
    flow->arrival = rung_later(flow->arrival, source->next_turn);
    source->next_turn = flow->arrival + 1;
}

bool rung_schedule_take(struct schedule *schedule, rung_cycle now, struct planned_flow *flow)
{
    while (rung_schedule_due(schedule) <= now) {
        uint32_t item = schedule->heap;
        struct planned_flow *first = flow_at(schedule, item);
        schedule->heap = merge(schedule, first->left, first->right);
        if (!first->has_turn)
            give_turn(&schedule->sources[first->source], first);
        if (first->arrival <= now + schedule->lead) {
            *flow = *first;
            rung_pool_remove(&schedule->flows, item);
            return true;
        }
        plan(schedule, item, first->arrival);
    }
    return false;
}

rung_cycle rung_schedule_due(const struct schedule *schedule)
{
    if (!schedule->heap)
        return RUNG_IDLE;
    return rung_later(flow_at(schedule, schedule->heap)->arrival, schedule->lead) - schedule->lead;
}

uint32_t rung_schedule_awaited(const struct schedule *schedule)
{
    uint32_t lowest = UINT32_MAX;
    for (uint32_t item = 1; item < schedule->triggers.pool_.used; item++) {
        const struct trigger *trigger = rung_pool_at(&schedule->triggers, item);
        if (trigger->first_waiter && trigger->id < lowest)
            lowest = trigger->id;
    }
    return lowest;
}
