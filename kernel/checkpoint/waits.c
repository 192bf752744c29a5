#include "checkpoint/waits.h"

#include "engine/observer.h"

void rung_waits_write(struct rung_buffer *buffer, const struct rung_simulation *simulation)
{
    const struct rung_plan *plan = &simulation->crew->plan;
    struct rung_observer *observer = simulation->options.observer;
    const rung_cycle *since = observer && observer->waits ? observer->waits(observer, plan) : NULL;
    for (uint32_t link = 0; since && link < plan->topology->link_count; link++) {
        if (since[link]) {
            rung_put_number(buffer, link);
            rung_put_number(buffer, since[link]);
        }
    }
}

bool rung_waits_read(struct rung_slice saved, struct rung_simulation *simulation,
                     struct rung_error *error)
{
    const struct rung_plan *plan = &simulation->crew->plan;
    struct rung_observer *observer = simulation->options.observer;
    while (saved.size && observer && observer->restore_wait) {
        uint64_t link = rung_get_number(&saved);
        rung_cycle since = rung_get_at_most(&saved, simulation->now);
        if (since && link < plan->topology->link_count &&
            !observer->restore_wait(observer, plan, (uint32_t)link, since))
            return rung_error_no_memory(error);
    }
    return true;
}
