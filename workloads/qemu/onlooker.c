/*
 * System calls where the hook cannot be installed. QEMU's API shows each call and its result, which
 * is enough to follow threads and forks and to keep their order. No call can be changed, so time
 * and CPUs are the host's, and what an exec starts runs on the host until it ends.
 */
#include "calls.h"

#include <stdio.h>

static void begin_futex(struct call *call)
{
    if (futex_may_sleep(call))
        call_may_sleep(call);
    else
        wakers_note_wake(call);
}

/* What is left of a server. Any other call is only watched. */
static const struct remnant {
    call_server *of;
    void (*before)(struct call *call);
    void (*after)(struct call *call, int64_t result); /* or NULL */
} remnants[] = {
    {serve_clone, family_begin_clone, family_end_birth},
    {serve_fork, family_begin_fork, family_end_birth},
    {serve_exec, call_may_sleep, NULL},
    {serve_exit, family_begin_exit, NULL},
    {serve_exit_group, family_exit_group, NULL},
    {serve_wait4, call_may_sleep, family_end_wait4},
    {serve_prctl, family_mark_region, NULL},
    {serve_futex, begin_futex, NULL},
};

static const struct remnant *remnant_of(const struct call *call)
{
    for (size_t i = 0; i < sizeof remnants / sizeof *remnants; i++) {
        if (remnants[i].of == call->rule->serve)
            return &remnants[i];
    }
    return NULL;
}

void onlooker_warn(struct guest *guest)
{
    if (!atomic_exchange(&guest->channel->sees_host, true))
        (void)fprintf(stderr,
                      "rung: warning: the program sees the host's time and CPUs, and what it "
                      "starts with exec is not simulated: Rung cannot change the system calls of "
                      "%s, which takes Debian's QEMU 7.2 on an x86-64 host\n",
                      guest->channel->emulator.qemu[guest->architecture]);
}

void onlooker_enter(struct call *call)
{
    calls_begin(call);
    const struct remnant *remnant = remnant_of(call);
    if (remnant)
        remnant->before(call);
    else if (!(call->rule->traits & QUICK))
        call_may_sleep(call);
}

void onlooker_leave(struct call *call, int64_t result)
{
    /* In a forked child, the ring is still the parent's. */
    if (!(call->rule->traits & QUICK) || call->rule->serve == serve_exec)
        call->thread->ring->state = RUNG_WRITER_RUNNING;
    const struct remnant *remnant = remnant_of(call);
    if (remnant && remnant->after)
        remnant->after(call, result);
    calls_conclude(call, result);
}
