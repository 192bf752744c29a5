#include "checkpoint/waits.h"

#include "engine/observer.h"

void rung_waits_write(struct rung_packer *packer, const struct rung_simulation *simulation)
{
    const struct rung_plan *plan = &simulation->crew->plan;
    struct rung_observer *observer = simulation->options.observer;
    const rung_cycle *since = observer && observer->waits ? observer->waits(observer, plan) : NULL;
    for (uint32_t link = 0; since && link < plan->topology->link_count; link++) {
        if (since[link]) {
            rung_put_number(&packer->item, since[link]);
            rung_packer_add(packer, RUNG_PART_WAITS, link);
        }
    }
}

bool rung_waits_read(struct rung_unpacker *unpacker, struct rung_simulation *simulation,
                     struct rung_error *error)
{
    const struct rung_plan *plan = &simulation->crew->plan;
    struct rung_observer *observer = simulation->options.observer;
    uint64_t link = 0;
    struct rung_slice item;
    while (observer && observer->restore_wait &&
           rung_unpacker_next(unpacker, RUNG_PART_WAITS, &link, &item)) {
        rung_cycle since = rung_get_at_most(&item, simulation->now);
        if (since && link < plan->topology->link_count &&
            rung_plan_receives(plan, (uint32_t)link) &&
            !observer->restore_wait(observer, plan, (uint32_t)link, since))
            return rung_error_no_memory(error);
    }
    return true;
}
