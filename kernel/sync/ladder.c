#include "sync/ladder.h"

#include "base/error.h"
#include "sync/cpus.h"
#include "sync/point.h"
#include "sync/seating.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* One thread of the ladder. Member 0 is the scheduler: whoever calls rung_ladder_step(). */
struct member {
    /* By the parity of the step. In common-atomic, member 0's releases serve everyone. */
    struct rung_point release[2]; /* WORK and TRANSFER */
    struct rung_point arrival[2]; /* PHASE0 and PHASE1 */

    /* Fixed before the thread starts. Its followers are those whose arrivals it gathers. */
    alignas(RUNG_LINE) struct rung_ladder *ladder;
    struct member *first_follower, *next_follower;
    uint32_t worker; /* RUNG_NONE for a dedicated scheduler */
    pthread_t thread;

    /* The thread's own. */
    alignas(RUNG_LINE) struct rung_waiter waiter;
    uint32_t step;  /* counts from 1, and may wrap */
    bool has_offer; /* the scheduler has not gathered this step's arrivals */
};

struct rung_ladder {
    struct rung_ladder_config config;
    struct rung_seating *seating; /* NULL for one inline worker */
    uint32_t count;               /* members */
    uint32_t started;             /* members that are running, the scheduler included */
    struct member members[];
};

static uint32_t side(uint32_t step)
{
    return (step - 1) % 2;
}

/* Adds the reports of everyone below a member in the tree. */
RUNG_INLINE struct rung_report gather(struct member *self, struct rung_report report)
{
    const struct rung_ladder_config *config = &self->ladder->config;
    for (struct member *other = self->first_follower; other; other = other->next_follower) {
        struct rung_point *arrival = &other->arrival[side(self->step)];
        rung_point_wait(arrival, config->sync, &self->waiter, self->step);
        if (arrival->report.next < report.next)
            report.next = arrival->report.next;
        report.flags |= arrival->report.flags;
    }
    return report;
}

RUNG_INLINE struct rung_report work_and_gather(struct member *self, struct rung_order order)
{
    const struct rung_ladder_config *config = &self->ladder->config;
    struct rung_report report = {.next = RUNG_IDLE};
    if (self->worker != RUNG_NONE)
        report = config->phase(config->context, self->worker, order);
    return gather(self, report);
}

static void *run_worker(void *argument)
{
    struct member *self = argument;
    struct rung_ladder *ladder = self->ladder;
    enum rung_sync sync = ladder->config.sync;
    struct rung_point *releases =
        (sync == RUNG_SYNC_COMMON_ATOMIC ? ladder->members : self)->release;
    rung_seating_take(ladder->seating, (uint32_t)(self - ladder->members));
    for (;;) {
        uint32_t step = ++self->step;
        struct rung_point *release = &releases[side(step)];
        rung_point_wait(release, sync, &self->waiter, step);
        if (release->quit)
            return NULL;
        struct rung_point *arrival = &self->arrival[side(step)];
        arrival->report = work_and_gather(self, release->order);
        rung_point_post(arrival, sync, step);
    }
}

struct rung_report rung_ladder_close_offer(struct rung_ladder *ladder)
{
    struct member *scheduler = &ladder->members[0];
    struct rung_report report = {.next = RUNG_IDLE};
    if (scheduler->has_offer)
        report = gather(scheduler, report);
    scheduler->has_offer = false;
    return report;
}

RUNG_INLINE void release_workers(struct rung_ladder *ladder, struct rung_order order, bool quit)
{
    if (RUNG_UNLIKELY(ladder->members[0].has_offer))
        rung_ladder_close_offer(ladder);
    uint32_t step = ++ladder->members[0].step;
    bool common = ladder->config.sync == RUNG_SYNC_COMMON_ATOMIC;
    uint32_t end = common ? 1 : ladder->started;
    for (uint32_t i = common ? 0 : 1; i < end; i++) {
        struct rung_point *release = &ladder->members[i].release[side(step)];
        release->order = order;
        release->quit = quit;
        rung_point_post(release, ladder->config.sync, step);
    }
}

struct rung_report rung_ladder_step(struct rung_ladder *ladder, struct rung_order order)
{
    if (ladder->count == 1)
        return ladder->config.phase(ladder->config.context, 0, order);
    release_workers(ladder, order, false);
    return work_and_gather(&ladder->members[0], order);
}

struct rung_report rung_ladder_offer(struct rung_ladder *ladder, struct rung_order order)
{
    struct member *scheduler = &ladder->members[0];
    for (struct member *other = scheduler->first_follower; scheduler->has_offer && other;
         other = other->next_follower) {
        if (!rung_point_is_posted(&other->arrival[side(scheduler->step)], ladder->config.sync,
                                  scheduler->step))
            return (struct rung_report){.next = RUNG_IDLE};
    }
    struct rung_report last = rung_ladder_close_offer(ladder);
    release_workers(ladder, order, false);
    scheduler->has_offer = true;
    return last;
}

void rung_ladder_enter(struct rung_ladder *ladder)
{
    if (ladder->seating)
        rung_seating_borrow(ladder->seating);
}

void rung_ladder_leave(struct rung_ladder *ladder)
{
    if (ladder->seating)
        rung_seating_give_back(ladder->seating);
}

static bool is_crowded(const struct rung_ladder *ladder)
{
    long on_host = (long)ladder->count * (ladder->config.rivals + 1);
    return ladder->count > rung_allowed_cpus() ||
           (ladder->config.rivals && on_host > sysconf(_SC_NPROCESSORS_ONLN));
}

static void init_members(struct rung_ladder *ladder)
{
    enum rung_sync sync = ladder->config.sync;
    uint32_t first_worker = ladder->count - ladder->config.workers;
    bool crowded = ladder->count > 1 && is_crowded(ladder);
    for (uint32_t i = 0; i < ladder->count; i++) {
        struct member *member = &ladder->members[i];
        *member = (struct member){.ladder = ladder,
                                  .worker = i < first_worker ? RUNG_NONE : i - first_worker,
                                  .waiter = rung_waiter_make(sync, crowded)};
        for (int j = 0; j < 2; j++) {
            rung_point_init(&member->release[j], sync);
            rung_point_init(&member->arrival[j], sync);
        }
    }
}

/* Nearest first, since the far ones have followers of their own to wait for. */
static void link_followers(struct rung_ladder *ladder)
{
    for (uint32_t i = ladder->count - 1; i > 0; i--) {
        struct member *leader = &ladder->members[ladder->seating->seats[i].leader];
        ladder->members[i].next_follower = leader->first_follower;
        leader->first_follower = &ladder->members[i];
    }
}

/* Signals from outside belong to the embedding program's threads. A thread's own faults don't. */
static void block_outside_signals(sigset_t *before)
{
    static const int faults[] = {SIGABRT, SIGBUS, SIGFPE,  SIGILL, SIGPIPE,
                                 SIGSEGV, SIGSYS, SIGTRAP, SIGXFSZ};
    sigset_t blocked;
    sigfillset(&blocked);
    for (size_t i = 0; i < sizeof faults / sizeof faults[0]; i++)
        sigdelset(&blocked, faults[i]);
    pthread_sigmask(SIG_BLOCK, &blocked, before);
}

static bool start_workers(struct rung_ladder *ladder, struct rung_error *error)
{
    ladder->seating = rung_seating_create(ladder->count, error);
    if (!ladder->seating)
        return false;
    link_followers(ladder);

    sigset_t before;
    block_outside_signals(&before);
    int failure = 0;
    while (ladder->started < ladder->count && !failure) {
        struct member *member = &ladder->members[ladder->started];
        failure = pthread_create(&member->thread, NULL, run_worker, member);
        ladder->started += !failure;
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (failure)
        return rung_error_set(error, RUNG_ERROR_FAILED, "cannot start worker thread %u of %u: %s",
                              ladder->members[ladder->started].worker + 1, ladder->config.workers,
                              strerror(failure));
    return true;
}

struct rung_ladder *rung_ladder_create(const struct rung_ladder_config *config,
                                       struct rung_error *error)
{
    if (config->workers < 1 || config->workers > RUNG_THREADS_MAX) {
        rung_error_set(error, RUNG_ERROR_INPUT, "there must be 1 to %d workers, not %u",
                       RUNG_THREADS_MAX, config->workers);
        return NULL;
    }
    uint32_t count = config->workers + (config->scheduler == RUNG_SCHEDULER_DEDICATED);
    struct rung_ladder *ladder =
        aligned_alloc(RUNG_LINE, sizeof *ladder + count * sizeof ladder->members[0]);
    if (!ladder) {
        rung_error_no_memory(error);
        return NULL;
    }
    *ladder = (struct rung_ladder){.config = *config, .count = count, .started = 1};
    init_members(ladder);
    if (count == 1 || start_workers(ladder, error))
        return ladder;
    rung_ladder_destroy(ladder);
    return NULL;
}

void rung_ladder_destroy(struct rung_ladder *ladder)
{
    if (!ladder)
        return;
    release_workers(ladder, (struct rung_order){0}, true);
    for (uint32_t i = 1; i < ladder->started; i++)
        pthread_join(ladder->members[i].thread, NULL);
    for (uint32_t i = 0; i < ladder->count; i++) {
        for (int j = 0; j < 2; j++) {
            rung_point_finish(&ladder->members[i].release[j], ladder->config.sync);
            rung_point_finish(&ladder->members[i].arrival[j], ladder->config.sync);
        }
    }
    rung_seating_destroy(ladder->seating);
    free(ladder);
}
