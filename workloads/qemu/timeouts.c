/*
 * Sleeps and time-outs. The thread writes an alarm, and waits in the host with no time-out. If the
 * alarm runs out first, the reader breaks the wait off with a signal.
 */
#include "calls.h"

#include <sched.h>
#include <signal.h>

/* A time-out that is left to the host: none, a faulty one, or one that is too long. */
#define UNTOUCHED FOREVER

enum {
    TIMED_OUT = INT32_MIN /* no call's result */
};

static void on_nudge(int signal)
{
    (void)signal;
}

/* The C library refuses this signal. So it sets up another, whose action is then moved over. */
bool timeouts_init(void)
{
    struct sigaction ours = {.sa_handler = on_nudge}, former;
    uint64_t action[4], mask = UINT64_C(1) << (RUNG_NUDGE_SIGNAL - 1);
    return sigaction(SIGURG, &ours, &former) == 0 &&
           syscall(SYS_rt_sigaction, SIGURG, NULL, action, sizeof mask) == 0 &&
           syscall(SYS_rt_sigaction, RUNG_NUDGE_SIGNAL, action, NULL, sizeof mask) == 0 &&
           syscall(SYS_rt_sigprocmask, SIG_UNBLOCK, &mask, NULL, sizeof mask) == 0 &&
           sigaction(SIGURG, &former, NULL) == 0;
}

void timeouts_begin(struct call *call, uint64_t nanoseconds)
{
    pacer_check_in(call->guest, call->thread, false);
    ring_write_event(call->guest, call->thread, RUNG_EVENT_ALARM, 0, nanoseconds);
    call->thread->ring->state = RUNG_WRITER_TIMED;
    ring_bell(call->guest);
}

bool timeouts_end(struct call *call, int64_t result)
{
    struct rung_ring *ring = call->thread->ring;
    for (uint32_t timed = RUNG_WRITER_TIMED;
         !atomic_compare_exchange_strong(&ring->state, &timed, RUNG_WRITER_RUNNING);
         timed = RUNG_WRITER_TIMED)
        sched_yield();
    bool has_rung = ring->rung_at == call->thread->head;
    /* A nudge that is on its way arrives in this call, and not in one of the guest's. */
    if (has_rung)
        syscall(SYS_getpid);
    call->has_alarm = result != -EINTR || !has_rung;
    if (call->has_alarm)
        return false;
    ring_write_event(call->guest, call->thread, RUNG_EVENT_WAKE, 0, 1);
    pacer_catch_up(call->guest, call->thread, NULL);
    return true;
}

/* The call's arguments must have no time-out by now. */
static int64_t wait_for(struct call *call, uint64_t nanoseconds)
{
    timeouts_begin(call, nanoseconds);
    int64_t result = call_pass(call);
    return timeouts_end(call, result) ? TIMED_OUT : result;
}

bool timeouts_write(const struct call *call, uint64_t address, uint64_t nanoseconds)
{
    uint64_t time[2] = {nanoseconds / NANOSECONDS, nanoseconds % NANOSECONDS / fraction_of(call)};
    return call_write(call, address, time, sizeof time);
}

void timeouts_conclude(struct call *call)
{
    if (!call->has_alarm)
        return;
    if (call->rest_at)
        timeouts_write(call, call->rest_at, ring_ask(call->guest, call->thread).left);
    ring_write_event(call->guest, call->thread, RUNG_EVENT_WAKE, 0, 0);
}

/* The call's time-out, less what `origin` says; or UNTOUCHED. */
static uint64_t read_time(struct call *call, uint64_t origin)
{
    uint64_t given[2], fraction = fraction_of(call);
    if (!call_read(call, *call_subject(call), given, sizeof given) ||
        given[0] > (origin + UNTOUCHED) / NANOSECONDS || given[1] > UNTOUCHED / fraction ||
        (fraction == 1 && given[1] >= NANOSECONDS))
        return UNTOUCHED;
    uint64_t time = given[0] * NANOSECONDS + given[1] * fraction;
    return rung_earlier(rung_later(time, origin) - origin, UNTOUCHED);
}

/* One of zero is no wait. */
static uint64_t read_span(struct call *call)
{
    uint64_t span = read_time(call, 0);
    return span ? span : UNTOUCHED;
}

static uint64_t read_deadline(struct call *call, int clock)
{
    if (!*call_subject(call))
        return UNTOUCHED;
    return read_time(call, call->guest->channel->clock_origins[clock] +
                               ring_ask(call->guest, call->thread).now);
}

/* For a call that takes NULL for no time-out. */
static int64_t wait_or_fail(struct call *call, uint64_t span, int64_t failure)
{
    if (span == UNTOUCHED)
        return call_run(call);
    *call_subject(call) = 0;
    int64_t result = wait_for(call, span);
    return result == TIMED_OUT ? failure : result;
}

static int64_t sleep_for(struct call *call, uint64_t span, uint64_t rest_at)
{
    if (span == UNTOUCHED)
        return call_run(call);
    struct call ppoll = call_other(call, 271, 73);
    int64_t result = wait_for(&ppoll, span);
    call->has_alarm = ppoll.has_alarm;
    call->rest_at = result == -EINTR ? rest_at : 0;
    return result == TIMED_OUT ? 0 : result;
}

int64_t serve_nanosleep(struct call *call)
{
    return sleep_for(call, read_span(call), call->arguments[1]);
}

int64_t serve_clock_nanosleep(struct call *call)
{
    int clock = (int)call->arguments[0];
    if (!clocks_is_steady(clock))
        return call_run(call);
    if (call->arguments[1] & TIMER_ABSTIME)
        return sleep_for(call, read_deadline(call, clock), 0);
    return sleep_for(call, read_span(call), call->arguments[3]);
}

/* Linux takes a wait for a priority-inheriting lock up again after a signal, so those are its own.
 */
int64_t serve_futex(struct call *call)
{
    int flags = (int)call->arguments[1], operation = flags & FUTEX_CMD_MASK;
    if (!futex_may_sleep(call)) {
        wakers_note_wake(call);
        return call_pass(call);
    }
    if (operation != FUTEX_WAIT && operation != FUTEX_WAIT_BITSET)
        return call_run(call);
    int clock = flags & FUTEX_CLOCK_REALTIME ? CLOCK_REALTIME : CLOCK_MONOTONIC;
    uint64_t span = operation == FUTEX_WAIT ? read_span(call) : read_deadline(call, clock);
    int64_t result = wait_or_fail(call, span, -ETIMEDOUT);
    /* Made again, it would have its whole time-out again. */
    return result == QEMU_RESTART && span != UNTOUCHED ? -EINTR : result;
}

/* After a time-out it looks once more, which clears the guest's lists. */
int64_t serve_poll(struct call *call)
{
    int32_t milliseconds = (int32_t)*call_subject(call);
    if (milliseconds <= 0)
        return call_run(call);
    *call_subject(call) = UINT64_MAX;
    int64_t result = wait_for(call, (uint64_t)milliseconds * (NANOSECONDS / 1000));
    *call_subject(call) = 0;
    return result == TIMED_OUT ? call_pass(call) : result;
}

/* The same, for those that leave the rest of their time-out in its place. */
int64_t serve_select(struct call *call)
{
    uint64_t span = read_span(call), address = *call_subject(call);
    int64_t result = wait_or_fail(call, span, TIMED_OUT);
    call->rest_at = address;
    if (result != TIMED_OUT)
        return result;
    timeouts_write(call, address, 0);
    *call_subject(call) = address;
    return call_pass(call);
}

int64_t serve_timed_wait(struct call *call)
{
    return wait_or_fail(call, read_span(call), -EAGAIN);
}

int64_t serve_timed_queue(struct call *call)
{
    return wait_or_fail(call, read_deadline(call, CLOCK_REALTIME), -ETIMEDOUT);
}
