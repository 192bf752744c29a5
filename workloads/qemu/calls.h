/*
 * The guest's system calls. Most go straight to QEMU. A rule in calls.c sends the others through a
 * server, which may change the arguments, make the call any number of times, and change the result.
 */
#ifndef WORKLOADS_QEMU_CALLS_H
#define WORKLOADS_QEMU_CALLS_H

#include "guest.h"

#include <errno.h>
#include <time.h>

enum {
    NANOSECONDS = 1000000000 /* in a second */
};

/* In nanoseconds; over a year. A wait that long is one without an end. */
#define FOREVER (UINT64_C(1) << 55)

struct call {
    struct guest *guest;
    struct guest_thread *thread; /* a fork changes it, and an exit clears it */
    const struct call_rule *rule;
    void *cpu;
    int number;
    uint64_t arguments[6];
    /* Of a wait that ended before its alarm: where the guest wants the rest, or 0. */
    uint64_t rest_at;
    bool has_alarm;
};

typedef int64_t call_server(struct call *call);

enum call_trait {
    QUICK = 1,         /* it never sleeps */
    UNNOTICED = 2,     /* it wakes no other thread */
    MICROSECONDS = 4,  /* its time-out is a struct timeval */
    OF_DESCRIPTOR = 8, /* its timer is a timerfd */
};

/* In a rule, an argument is named by its position from 1, so that 0 is none. */
struct call_rule {
    int16_t numbers[RUNG_ARCHITECTURES]; /* -1 where there is no such call */
    uint8_t traits;                      /* enum call_trait */
    call_server *serve;                  /* or NULL */
    uint8_t subject;                     /* the server's time or path */
    uint8_t source, sink;                /* descriptors that it reads and writes */
    uint8_t address, message;            /* where it finds the socket that it writes to */
    void (*conclude)(struct call *call,
                     int64_t result); /* writes the waits that the result shows */
};

/* calls.c */

void calls_init(struct guest *guest);
int64_t calls_serve(struct call *call);

/* What calls_serve() does before and after the call. The first finds its rule. */
void calls_begin(struct call *call);
void calls_conclude(struct call *call, int64_t result);

/* Tells the pacer and the reader not to wait for the thread. */
void call_may_sleep(struct call *call);

/* Makes the call as it now stands. */
int64_t call_run(struct call *call);

/* Makes it with no word to the pacer or the reader. */
int64_t call_pass(const struct call *call);

static inline uint64_t *call_subject(struct call *call)
{
    return &call->arguments[call->rule->subject - 1];
}

/* The nanoseconds in a unit of a time's second part. */
static inline uint64_t fraction_of(const struct call *call)
{
    return call->rule->traits & MICROSECONDS ? 1000 : 1;
}

static inline bool futex_may_sleep(const struct call *call)
{
    int operation = (int)call->arguments[1] & FUTEX_CMD_MASK;
    return operation == FUTEX_WAIT || operation == FUTEX_WAIT_BITSET ||
           operation == FUTEX_LOCK_PI || operation == FUTEX_LOCK_PI2 ||
           operation == FUTEX_WAIT_REQUEUE_PI;
}

static inline bool call_read(const struct call *call, uint64_t address, void *bytes, size_t size)
{
    return hook_read(&call->guest->hook, address, bytes, size);
}

static inline bool call_write(const struct call *call, uint64_t address, const void *bytes,
                              size_t size)
{
    return hook_write(&call->guest->hook, address, bytes, size);
}

/* A call of the plug-in's own on the guest's behalf, by its number on each architecture. */
static inline struct call call_other(const struct call *call, int x86_64, int aarch64)
{
    return (struct call){.guest = call->guest,
                         .thread = call->thread,
                         .rule = call->rule,
                         .cpu = call->cpu,
                         .number = call->guest->architecture == RUNG_X86_64 ? x86_64 : aarch64};
}

/* onlooker.c */

/* Says once, for the whole program, what it must do without. */
void onlooker_warn(struct guest *guest);

/* In place of calls_serve(), before and after QEMU makes the call. */
void onlooker_enter(struct call *call);
void onlooker_leave(struct call *call, int64_t result);

/* family.c */

call_server serve_clone, serve_fork, serve_exit, serve_exit_group, serve_wait4, serve_waitid,
    serve_prctl;

/* Those servers' parts before and after the call. */
void family_begin_clone(struct call *call);
void family_begin_fork(struct call *call);
void family_end_birth(struct call *call, int64_t result);
void family_begin_exit(struct call *call);
_Noreturn void family_exit_group(struct call *call);
void family_end_wait4(struct call *call, int64_t child);
void family_mark_region(struct call *call);

/* The latest thread that the host knows by this number, or RUNG_NONE. 0 is the caller. */
uint32_t family_find(const struct call *call, int32_t host_id);

/* exec.c */

call_server serve_exec;

/* clocks.c */

call_server serve_clock_gettime, serve_gettimeofday, serve_time, serve_times, serve_getrusage;

/* Puts the time that was spent on cores into a struct rusage. */
void clocks_write_usage(const struct call *call, uint64_t address, uint64_t busy);

/* Whether the clock is one of those that go with the simulation's time. */
bool clocks_is_steady(int clock);

/* timeouts.c */

call_server serve_nanosleep, serve_clock_nanosleep, serve_futex, serve_poll, serve_select,
    serve_timed_wait, serve_timed_queue;

/* Catches the reader's nudges. */
bool timeouts_init(void);

/* These enclose a wait in the host. The second says whether the alarm ended it. */
void timeouts_begin(struct call *call, uint64_t nanoseconds);
bool timeouts_end(struct call *call, int64_t result);

/* As the call's struct timespec or timeval. */
bool timeouts_write(const struct call *call, uint64_t address, uint64_t nanoseconds);

/* After a call's waits have been written: clears its alarm. */
void timeouts_conclude(struct call *call);

/* timers.c */

call_server serve_alarm, serve_set_timer, serve_get_timer, serve_timer_create, serve_timer_delete,
    serve_timerfd_create;

void timers_init(struct timers *timers);
void timers_forget_descriptor(struct guest *guest, int descriptor);

/* Before and after an exec, which the process's own timer outlasts. */
void timers_bequeath(struct guest *guest);
void timers_inherit(struct guest *guest, struct guest_thread *thread);

/* wakers.c */

call_server serve_socketpair, serve_socket, serve_close, serve_kill, serve_epoll_ctl;
void wakers_conclude_futex(struct call *call, int64_t result);
void wakers_conclude_poll(struct call *call, int64_t result);
void wakers_conclude_select(struct call *call, int64_t result);
void wakers_conclude_epoll(struct call *call, int64_t result);
void wakers_conclude_signal(struct call *call, int64_t result);

/* For a rule's sink, before the call's step ends; and for its source, after the call. */
void wakers_note_write(struct call *call);
void wakers_follow_read(struct call *call, int64_t result);

/* Before a futex call that is no wait. */
void wakers_note_wake(struct call *call);

void wakers_note_descriptor(struct call *call, int descriptor);
void wakers_note_signal(struct call *call, int32_t process);
void wakers_note_futex(struct call *call, uint64_t futex, bool is_private);

/* cores.c */

call_server serve_getaffinity, serve_setaffinity, serve_getcpu;

/* Every core of a thread that may run anywhere. */
struct rung_affinity cores_of(const struct guest *guest, uint32_t thread);

/* files.c */

call_server serve_open, serve_look_up, serve_getdents;

#endif
