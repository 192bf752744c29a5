/* The issue window: in each tick the oldest ready operations take the ports. */
#include "ooo.h"

/* What one tick has issued so far. */
struct selection {
    uint32_t free_ports, issues_left;
    uint32_t count; /* of `finishing` */
    rung_cycle retry_at;
    struct operation *finishing[PORTS_MAX];
};

static void turn_wheel(struct ooo *core, rung_cycle now)
{
    uint32_t next = core->wheel[now % WHEEL_TICKS];
    core->wheel[now % WHEEL_TICKS] = 0;
    core->wheel_marks &= ~(UINT64_C(1) << now % WHEEL_TICKS);
    while (next) {
        uint32_t position = next - 1;
        next = core->ring[position].next_in_wheel;
        schedule(core, position, true, now, now);
    }
}

static inline void finish(struct ooo *core, struct selection *selection,
                          struct operation *operation, rung_cycle tick)
{
    operation->done_at = tick;
    selection->finishing[selection->count++] = operation;
    core->window_used--;
}

/* False if it cannot start in this tick. */
static bool start_unusual(struct ooo *core, struct selection *selection, uint32_t position,
                          rung_cycle now)
{
    struct operation *operation = &core->ring[position];
    if (operation->flags & IS_LOAD) {
        enum load_outcome outcome = rung_ooo_issue_load(core, position, now);
        if (outcome == LOAD_FORWARDED)
            finish(core, selection, operation, operation->done_at);
        core->window_used -= outcome == LOAD_SENT;
        return outcome != LOAD_BLOCKED;
    }
    rung_cycle start = now;
    if (operation->flags & IS_STORE) {
        start = translate(&core->tlbs, &core->tlbs.data, core->accesses[position].address, now);
    } else if (core->unpipelined_free_at <= now) {
        core->unpipelined_free_at = now + core->timings.of[operation->kind].interval;
    } else {
        selection->retry_at = core->unpipelined_free_at;
        return false;
    }
    finish(core, selection, operation, start + operation->latency);
    return true;
}

/* Of several free ports it takes the highest, since the low ones have the rarer units. */
static inline void try_to_issue(struct ooo *core, struct selection *selection, uint32_t position,
                                rung_cycle now)
{
    struct operation *operation = &core->ring[position];
    uint32_t ports = operation->ports & selection->free_ports;
    if (!ports)
        return;
    if (!(operation->flags & IS_UNUSUAL))
        finish(core, selection, operation, now + operation->latency);
    else if (!start_unusual(core, selection, position, now))
        return;
    selection->free_ports ^= ports & -ports;
    if (--selection->issues_left == 0)
        selection->free_ports = 0;
    core->ready[position / 64] ^= UINT64_C(1) << position % 64;
    core->ready_count--;
}

static void select_oldest(struct ooo *core, struct selection *selection, rung_cycle now)
{
    uint32_t unseen = core->ready_count;
    for (uint64_t word = core->retired / 64; unseen > 0 && selection->free_ports; word++) {
        uint32_t first = (uint32_t)(word * 64 & core->mask);
        for (uint64_t bits = core->ready[first / 64]; bits; bits &= bits - 1, unseen--)
            try_to_issue(core, selection, first + (uint32_t)__builtin_ctzll(bits), now);
    }
}

rung_cycle rung_ooo_issue(struct ooo *core, rung_cycle now)
{
    turn_wheel(core, now);
    struct selection selection;
    selection.free_ports = (1U << PORTS_MAX) - 1;
    selection.issues_left = core->issue_width;
    selection.count = 0;
    selection.retry_at = RUNG_IDLE;
    select_oldest(core, &selection, now);
    for (uint32_t i = 0; i < selection.count; i++)
        wake_consumers(core, selection.finishing[i], now, now + 1);
    /* If nothing could issue, what is ready waits for the unpipelined unit or for the link. */
    bool has_issued = selection.issues_left < core->issue_width;
    return has_issued && core->ready_count ? now + 1 : selection.retry_at;
}
