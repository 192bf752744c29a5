/*
 * What the guest's clocks show. QEMU makes each call first, which checks its arguments; then the
 * thread waits for the simulation to come as far, and the result is written over.
 */
#include "calls.h"

#include <sys/resource.h>
#include <sys/time.h>
#include <sys/times.h>

enum {
    TICK_NANOSECONDS = NANOSECONDS / 100,
    /* A negative clock has a thread's or process's number above these bits. */
    CLOCK_KIND_BITS = 3,
    CLOCK_OF_THREAD = 4,
    CLOCK_OF_DEVICE = 3,
};

bool clocks_is_steady(int clock)
{
    return clock >= 0 && clock < RUNG_CLOCKS && clock != CLOCK_PROCESS_CPUTIME_ID &&
           clock != CLOCK_THREAD_CPUTIME_ID;
}

static uint64_t read_steady(const struct call *call, int clock)
{
    return call->guest->channel->clock_origins[clock] + ring_ask(call->guest, call->thread).now;
}

/* Another thread's time is as of its own last question, or its end. */
static uint64_t read_busy(const struct call *call, uint32_t thread, bool of_process)
{
    const struct rung_channel *channel = call->guest->channel;
    ring_ask(call->guest, call->thread);
    const struct rung_ring *ring = &channel->rings[thread];
    return of_process ? channel->processes[ring->process].busy : ring->answer.busy;
}

/* False for a clock that is the host's own affair. */
static bool read_clock(const struct call *call, int clock, uint64_t *time)
{
    uint32_t thread = call->thread->number;
    if (clock < 0 && (clock & CLOCK_OF_DEVICE) != CLOCK_OF_DEVICE)
        thread = family_find(call, ~(clock >> CLOCK_KIND_BITS));
    else if (clock < 0 || clock >= RUNG_CLOCKS)
        return false;
    if (thread == RUNG_NONE)
        return false;
    bool of_process = clock < 0 ? !(clock & CLOCK_OF_THREAD) : clock == CLOCK_PROCESS_CPUTIME_ID;
    *time =
        clocks_is_steady(clock) ? read_steady(call, clock) : read_busy(call, thread, of_process);
    return true;
}

static struct timeval as_timeval(uint64_t time)
{
    return (struct timeval){(time_t)(time / NANOSECONDS), (suseconds_t)(time % NANOSECONDS / 1000)};
}

int64_t serve_clock_gettime(struct call *call)
{
    int64_t result = call_run(call);
    uint64_t time = 0;
    if (result == 0 && read_clock(call, (int)call->arguments[0], &time)) {
        struct timespec shown = {(time_t)(time / NANOSECONDS), (long)(time % NANOSECONDS)};
        call_write(call, call->arguments[1], &shown, sizeof shown);
    }
    return result;
}

int64_t serve_gettimeofday(struct call *call)
{
    int64_t result = call_run(call);
    struct timeval shown = as_timeval(read_steady(call, CLOCK_REALTIME));
    call_write(call, call->arguments[0], &shown, sizeof shown);
    return result;
}

int64_t serve_time(struct call *call)
{
    int64_t seconds = (int64_t)(read_steady(call, CLOCK_REALTIME) / NANOSECONDS);
    bool done =
        !call->arguments[0] || call_write(call, call->arguments[0], &seconds, sizeof seconds);
    return done ? seconds : -EFAULT;
}

int64_t serve_times(struct call *call)
{
    const struct rung_process *process = &call->guest->channel->processes[call->guest->process];
    int64_t ticks = (int64_t)(read_steady(call, CLOCK_MONOTONIC) / TICK_NANOSECONDS);
    struct tms shown = {.tms_utime = (clock_t)(process->busy / TICK_NANOSECONDS),
                        .tms_cutime = (clock_t)(process->children_busy / TICK_NANOSECONDS)};
    bool done = !call->arguments[0] || call_write(call, call->arguments[0], &shown, sizeof shown);
    return done ? ticks : -EFAULT;
}

void clocks_write_usage(const struct call *call, uint64_t address, uint64_t busy)
{
    struct timeval user_and_system[2] = {as_timeval(busy)};
    call_write(call, address, user_and_system, sizeof user_and_system);
}

int64_t serve_getrusage(struct call *call)
{
    const struct rung_process *process = &call->guest->channel->processes[call->guest->process];
    int64_t result = call_run(call);
    int who = (int)call->arguments[0];
    if (result == 0)
        clocks_write_usage(call, call->arguments[1],
                           who == RUSAGE_CHILDREN
                               ? process->children_busy
                               : read_busy(call, call->thread->number, who == RUSAGE_SELF));
    return result;
}
