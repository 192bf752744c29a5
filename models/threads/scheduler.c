/* The life of a program's threads: starts, waits and ends. */
#include "scheduler.h"

#include "program/walk.h"

#include <inttypes.h>

enum {
    GIVE_WAY_CYCLES = 10000 /* before a fast-forward, or the part after a region, goes on */
};

static bool has_reached(const struct thread *thread, uint64_t signals)
{
    return thread->signals >= signals || thread->state == RUNG_THREAD_EXITED;
}

static void wake_waiters(struct scheduler *scheduler, struct thread *thread)
{
    for (uint32_t *link = &thread->first_waiter; *link != RUNG_NONE;) {
        uint32_t number = *link;
        struct thread *waiter = thread_at(scheduler, number);
        if (has_reached(thread, waiter->awaited_signals)) {
            *link = waiter->next_waiter;
            make_ready(scheduler, number);
        } else {
            link = &waiter->next_waiter;
        }
    }
}

/* False if there is no need to. */
static bool begin_wait(struct scheduler *scheduler, const struct rung_turn *turn)
{
    uint32_t number = rung_event_other(turn->event);
    struct thread *other = thread_at(scheduler, number);
    if (has_reached(other, turn->value))
        return false;
    struct thread *thread = thread_at(scheduler, turn->thread);
    thread->state = RUNG_THREAD_WAITING;
    thread->awaited = number;
    thread->awaited_signals = turn->value;
    thread->next_waiter = other->first_waiter;
    other->first_waiter = turn->thread;
    scheduler->waits++;
    return true;
}

static void spawn(struct scheduler *scheduler, const struct rung_turn *turn)
{
    uint32_t affinity = thread_at(scheduler, turn->thread)->affinity;
    begin_thread(scheduler, rung_event_other(turn->event));
    if (affinity)
        rung_turns_pin_as(scheduler, rung_event_other(turn->event),
                          *rung_pool_at(&scheduler->affinities, affinity));
    scheduler->forks += turn->value != 0;
}

static void answer(struct scheduler *scheduler, uint32_t number)
{
    struct rung_source *source = scheduler->source;
    if (source->is_live)
        source->calls->answer(source, number, rung_waking_answer(scheduler, number));
}

static void end_thread(struct scheduler *scheduler, uint32_t number)
{
    struct thread *thread = thread_at(scheduler, number);
    thread->state = RUNG_THREAD_EXITED;
    scheduler->seats[thread->core].residents--;
    scheduler->alive--;
    answer(scheduler, number);
    rung_turns_pin(scheduler, number, (union rung_core_range){.value = 0});
    wake_waiters(scheduler, thread);
}

/* A live thread has slept already, as one that is blocked in the host. */
static bool wakes_at_once(struct scheduler *scheduler, const struct rung_turn *turn)
{
    struct thread *thread = thread_at(scheduler, turn->thread);
    scheduler->sleeps += turn->value != 0;
    if (turn->value && thread->alarm != RUNG_IDLE && thread->alarm > rung_now(scheduler)) {
        rung_waking_park(scheduler, turn->thread);
        return false;
    }
    thread->alarm = RUNG_IDLE;
    return true;
}

/* Returns whether the thread can go on. */
static bool obey(struct scheduler *scheduler, const struct rung_turn *turn)
{
    switch (rung_event_kind_of(turn->event)) {
    case RUNG_EVENT_WAIT:
        return !begin_wait(scheduler, turn);
    case RUNG_EVENT_SPAWN:
        spawn(scheduler, turn);
        return true;
    case RUNG_EVENT_END:
        scheduler->has_left_region |= scheduler->roi;
        return true;
    case RUNG_EVENT_EXEC:
        scheduler->execs++;
        return true;
    case RUNG_EVENT_ASK:
        answer(scheduler, turn->thread);
        return true;
    case RUNG_EVENT_ALARM:
        thread_at(scheduler, turn->thread)->alarm =
            rung_now(scheduler) + rung_waking_cycles(scheduler, turn->value);
        return true;
    case RUNG_EVENT_WAKE:
        return wakes_at_once(scheduler, turn);
    case RUNG_EVENT_PIN:
        rung_turns_pin(scheduler, rung_event_other(turn->event),
                       (union rung_core_range){.value = turn->value});
        return true;
    case RUNG_EVENT_EXIT:
        end_thread(scheduler, turn->thread);
        return false;
    case RUNG_EVENT_BLOCKED:
        rung_waking_park(scheduler, turn->thread);
        return false;
    default:
        return true;
    }
}

static void take_back(struct scheduler *scheduler, uint32_t core, const struct rung_turn *turn)
{
    struct seat *seat = &scheduler->seats[core];
    struct thread *thread = thread_at(scheduler, turn->thread);
    bool is_preempted = seat->is_preempted;
    thread->piece = turn->piece;
    thread->at = turn->at;
    scheduler->active_at = rung_now(scheduler);
    thread->busy += scheduler->active_at - seat->lent_at;
    scheduler->instructions += (uint64_t)(seat->granted - turn->budget);
    scheduler->generic += turn->generic;
    scheduler->allowance += turn->budget;
    scheduler->running--;
    scheduler->preempted -= is_preempted;
    seat->is_preempted = false;
    seat->thread = RUNG_NONE;
    if (!obey(scheduler, turn))
        return;
    scheduler->switches += is_preempted && !scheduler->has_left_region;
    if (is_preempted || !may_grant(scheduler) || !rung_turns_allow(scheduler, core, turn->thread))
        make_ready(scheduler, turn->thread);
    else
        rung_turns_lend(scheduler, core, turn->thread);
}

static void listen_to_cores(struct scheduler *scheduler)
{
    rung_for_each_ready (core, &scheduler->cores.in) {
        for (const struct rung_turn *turn; (turn = rung_peek_at(&scheduler->cores.in, core));) {
            struct thread *thread = thread_at(scheduler, turn->thread);
            thread->signals = turn->signals;
            wake_waiters(scheduler, thread);
            if (turn->kind == RUNG_TURN_RETURN)
                take_back(scheduler, core, turn);
            rung_take_at(&scheduler->cores.in, core);
        }
    }
}

static void book_run(struct scheduler *scheduler, rung_cycle until)
{
    scheduler->run_cycles += scheduler->phase > PHASE_TIMED ? 0 : until - scheduler->booked_until;
    scheduler->booked_until = until;
}

static rung_cycle work(struct scheduler *scheduler, rung_cycle now)
{
    if (!scheduler->source) {
        rung_fail_with(scheduler,
                       &(struct rung_error){RUNG_ERROR_INPUT, "there is no program to run; give "
                                                              "'-- PROGRAM' or '--workload FILE'"});
        return RUNG_IDLE;
    }
    if (scheduler->phase == PHASE_ENTERING)
        rung_passage_enter(scheduler);
    if (scheduler->phase == PHASE_TIMED) {
        listen_to_cores(scheduler);
        if (scheduler->running || (scheduler->alive && may_grant(scheduler))) {
            rung_cycle look = rung_waking_look(scheduler, now);
            return rung_earlier(look, rung_turns_deal(scheduler, now));
        }
        book_run(scheduler, now + 1);
        scheduler->phase = PHASE_LEAVING;
    }
    if (scheduler->phase == PHASE_LEAVING)
        rung_passage_leave(scheduler);
    return scheduler->phase == PHASE_OVER ? RUNG_IDLE : now + GIVE_WAY_CYCLES;
}

static void init(struct scheduler *scheduler)
{
    if (*scheduler->workload && *scheduler->command) {
        rung_refuse(scheduler, "command", "it has both a workload and a command; give one");
        return;
    }
    uint32_t cores = rung_count(&scheduler->cores.in);
    rung_queue_init(scheduler, &scheduler->table);
    rung_queue_init(scheduler, &scheduler->ready);
    rung_queue_init(scheduler, &scheduler->parked);
    rung_pool_init(scheduler, &scheduler->affinities);
    scheduler->next_alarm = RUNG_IDLE;
    rung_array_init(scheduler, &scheduler->seats, cores);
    for (uint32_t core = 0; core < cores; core++)
        scheduler->seats[core].thread = RUNG_NONE;
    scheduler->allowance =
        (int64_t)(scheduler->max_instructions ? scheduler->max_instructions : RUNG_CYCLE_MAX);
    scheduler->source = rung_source_share(scheduler, &scheduler->shared, rung_self(scheduler));
}

/* All but its time are facts about the program, which a warm-up does not remove. */
static void settle(struct scheduler *scheduler)
{
    book_run(scheduler, rung_now(scheduler));
    scheduler->skipped = scheduler->passed;
    scheduler->finished = scheduler->phase == PHASE_OVER;
    if (scheduler->phase != PHASE_OVER)
        return;
    scheduler->exit_status = scheduler->source->fate.exit_status;
    scheduler->signal = scheduler->source->fate.signal;
    scheduler->refusals = scheduler->source->fate.refusals;
    scheduler->saw_host = scheduler->source->fate.saw_host;
}

static void report(struct scheduler *scheduler)
{
    for (uint32_t number = 0; number < rung_queue_count(&scheduler->table); number++) {
        const struct thread *thread = thread_at(scheduler, number);
        if (thread->state == RUNG_THREAD_WAITING && scheduler->phase == PHASE_TIMED) {
            rung_outstanding(scheduler,
                             "thread %u, which waits for signal %" PRIu64 " of thread %u", number,
                             thread->awaited_signals, thread->awaited);
            return;
        }
    }
    if (scheduler->running)
        rung_outstanding(scheduler, "%u threads that their cores never returned",
                         scheduler->running);
}

static void save(struct scheduler *scheduler)
{
    if (scheduler->source && scheduler->source->why_unsaved)
        rung_cannot_save(scheduler, "%s", scheduler->source->why_unsaved);
}

static void release(struct scheduler *scheduler)
{
    rung_walk_destroy(scheduler->walk);
}

RUNG_UNIT(scheduler, "cpu.scheduler", "Runs a program's threads on cores", work,
          RUNG_FILE(workload, "A recording or a ChampSim trace"),
          RUNG_TEXT(command, "", "A program to run live, and its arguments"),
          RUNG_PARAM(sample, 0, "rounds", "With neither: of a made-up program, on every core",
                     .max = 1e12),
          RUNG_PARAM(roi, false, "", "Run only the program's region of interest"),
          RUNG_PARAM(fast_forward, 0, "instructions", "To pass over first, without timing",
                     .max = RUNG_CYCLE_MAX),
          RUNG_PARAM(max_instructions, 0, "instructions", "To simulate, over all threads; 0 for all",
                     .max = RUNG_CYCLE_MAX),
          RUNG_PARAM(quantum, 100000, "cycles", "A thread's turn on a core that others wait for",
                     .min = 100, .max = 1e15),
          RUNG_TWO_WAY(cores, rung_turn, rung_turn, "To each core's port 'threads'",
                       .same_rank_if = "command"),
          RUNG_COUNTER(threads, "threads", "Threads that began, in all processes"),
          RUNG_COUNTER(forks, "processes", "That began, apart from the first"),
          RUNG_COUNTER(execs, "calls", "Of exec, that began a program"),
          RUNG_COUNTER(instructions, "instructions", "Of the turns that have ended"),
          RUNG_COUNTER(generic, "instructions", "Of those, the ones that had no decoding rule"),
          RUNG_RATIO(generic_share, generic, instructions, "", "The same as a share"),
          RUNG_COUNTER(skipped, "instructions", "Passed over before the first cycle"),
          RUNG_COUNTER(waits, "waits", "Times that a thread had to wait for another"),
          RUNG_COUNTER(sleeps, "sleeps", "Sleeps and time-outs that ran their full length"),
          RUNG_COUNTER(switches, "turns", "Turns that ended to make room for another thread"),
          RUNG_COUNTER(migrations, "turns", "Turns that a thread began on a new core"),
          RUNG_COUNTER(run_cycles, "cycles", "Until the program, its region or its limit ended"),
          RUNG_COUNTER(finished, "programs", "That got so far"),
          RUNG_PEAK(exit_status, "", "The program's"),
          RUNG_PEAK(signal, "", "The signal that killed the program, or 0"),
          RUNG_COUNTER(refusals, "calls", "Of exec, that failed because QEMU cannot run the program"),
          RUNG_COUNTER(saw_host, "programs", "That had the host's time and CPUs, for want of the right QEMU"),
          RUNG_TRANSIENT(source), RUNG_TRANSIENT(walk), RUNG_INIT(init), RUNG_SETTLE(settle), RUNG_OUTSTANDING(report),
          RUNG_SAVE(save), RUNG_RELEASE(release));
