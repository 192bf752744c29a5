/* The starts and ends of threads and processes. */
#include "calls.h"

#include <rung/roi.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

enum {
    WATCH_NANOSECONDS = 40000000,
    STACK_BYTES = 1 << 18,
};

static uint32_t take_number(struct guest *guest, _Atomic uint32_t *count)
{
    uint32_t number = atomic_fetch_add(count, 1);
    if (number >= RUNG_PROGRAM_THREADS_MAX)
        overflow(guest, RUNG_OVERFLOW_THREADS);
    return number;
}

static struct guest_thread *add_thread(struct guest *guest, uint32_t number,
                                       struct guest_thread *parent)
{
    struct guest_thread *thread = calloc(1, sizeof *thread);
    if (!thread)
        overflow(guest, RUNG_OVERFLOW_THREADS);
    thread->record = thread->scratch;
    thread->words = guest->channel->words[number];
    thread->space = space_of(guest);
    thread->ring = &guest->channel->rings[number];
    thread->head = thread->ring->head;
    thread->clock = parent ? parent->clock : 0;
    thread->number = number;
    thread->parent = parent;
    guest->threads[number] = thread;
    guest->thread_count++;
    pacer_add(guest, thread);
    thread->next_check_in = 0;
    return thread;
}

/* However Rung ends, it lets go of the lifeline; and so does each process that then dies of it. */
static void *watch(void *argument)
{
    struct guest *guest = argument;
    for (;;) {
        struct timespec deadline;
        clock_gettime(CLOCK_MONOTONIC, &deadline);
        deadline.tv_sec += (deadline.tv_nsec + WATCH_NANOSECONDS) / NANOSECONDS;
        deadline.tv_nsec = (deadline.tv_nsec + WATCH_NANOSECONDS) % NANOSECONDS;
        if (pthread_mutex_clocklock(&guest->channel->lifeline, CLOCK_MONOTONIC, &deadline) !=
            ETIMEDOUT)
            kill(getpid(), SIGKILL);
        pacer_watch(guest);
    }
    return NULL;
}

/* QEMU takes any thread that gets a signal for one of the guest's. */
static bool start_unknown_thread(struct guest *guest, void *(*run)(void *guest))
{
    sigset_t all;
    sigfillset(&all);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setsigmask_np(&attributes, &all);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    pthread_t thread;
    int cause = pthread_create(&thread, &attributes, run, guest);
    pthread_attr_destroy(&attributes);
    return !cause;
}

#define for_each_thread(number, guest, owner)                                        \
    for (uint32_t number = (guest)->channel->processes[owner].first_thread;          \
         (number) < rung_channel_count(&(guest)->channel->thread_count); (number)++) \
        if ((guest)->channel->rings[number].is_born &&                               \
            (guest)->channel->rings[number].process == (owner))

bool family_settle(struct guest *guest, uint32_t number)
{
    struct rung_channel *channel = guest->channel;
    guest->process = channel->rings[number].process;
    channel->processes[guest->process].host_id = channel->rings[number].host_id = getpid();
    /* An exec has ended the others. */
    for_each_thread (other, guest, guest->process) {
        if (other == number)
            continue;
        channel->rings[other].is_gone = true;
        if (atomic_exchange(&channel->rings[other].state, RUNG_WRITER_EXITED) == RUNG_WRITER_FULL)
            channel->full--;
    }
    size_t known = rung_channel_count(&channel->thread_count) * sizeof(struct guest_thread *);
    memset(guest->on_cpu, 0, known);
    memset(guest->threads, 0, known);
    guest->thread_count = 0;
    pthread_mutex_init(&guest->family_lock, NULL);
    pacer_init(&guest->pacer);
    timers_init(&guest->timers);
    guest->birth = (struct birth){.thread = add_thread(guest, number, NULL)->number};
    return !channel->processes[guest->process].has_ended && start_unknown_thread(guest, watch);
}

/* The parent's stream has the spawn before the child can do anything that another waits for. */
static void announce(struct guest *guest, struct guest_thread *parent, uint32_t number,
                     uint32_t process)
{
    struct rung_ring *ring = &guest->channel->rings[number];
    ring->process = process;
    ring->affinity = parent->ring->affinity;
    ring_write_event(guest, parent, RUNG_EVENT_SPAWN, number, process != guest->process);
    ring->is_born = true;
}

static struct guest_thread *add_child(struct guest *guest, struct guest_thread *parent)
{
    uint32_t number = take_number(guest, &guest->channel->thread_count);
    announce(guest, parent, number, guest->process);
    return add_thread(guest, number, parent);
}

void family_add_cpu(struct guest *guest, unsigned cpu)
{
    struct birth *birth = &guest->birth;
    if (birth->parent) {
        birth->thread = add_child(guest, birth->parent)->number;
        guest->threads[birth->thread]->exit_futex = birth->exit_futex;
    }
    guest->on_cpu[cpu] = guest->threads[birth->thread];
    guest->on_cpu[cpu]->cpu = cpu;
}

void family_add_helper(struct guest *guest, struct guest_thread *parent,
                       struct guest_thread **helper, void *(*run)(void *guest))
{
    *helper = add_child(guest, parent);
    if (!start_unknown_thread(guest, run))
        overflow(guest, RUNG_OVERFLOW_THREADS);
}

void family_prepare_fork(struct guest *guest)
{
    struct rung_channel *channel = guest->channel;
    guest->birth.thread = take_number(guest, &channel->thread_count);
    uint32_t process = take_number(guest, &channel->process_count);
    channel->processes[process].parent = guest->process;
    channel->processes[process].first_thread = guest->birth.thread;
    announce(guest, guest->birth.parent, guest->birth.thread, process);
}

static void conclude_birth(struct guest *guest, bool is_fork, int64_t result)
{
    struct rung_ring *ring = &guest->channel->rings[guest->birth.thread];
    struct rung_process *process = &guest->channel->processes[ring->process];
    if (result > 0) {
        ring->host_id = (int32_t)result;
        if (is_fork)
            process->host_id = (int32_t)result;
    } else if (is_fork) {
        process->has_ended = true;
    } else {
        pacer_remove(guest, guest->threads[guest->birth.thread]);
        ring->is_gone = true;
        ring->state = RUNG_WRITER_EXITED;
    }
}

/* QEMU tells of the new thread or process from within the call, without saying whose it is. */
static void begin_birth(struct call *call, bool is_fork, uint64_t exit_futex)
{
    struct guest *guest = call->guest;
    ring_claim(guest, call->thread); /* QEMU's locks will be held when the spawn is written */
    pthread_mutex_lock(&guest->family_lock);
    guest->birth = (struct birth){call->thread, exit_futex, RUNG_NONE, is_fork};
}

void family_begin_fork(struct call *call)
{
    begin_birth(call, true, 0);
}

/* QEMU makes a plain fork of a vfork. */
void family_begin_clone(struct call *call)
{
    uint64_t flags = call->arguments[0];
    uint64_t futex = call->arguments[call->guest->architecture == RUNG_X86_64 ? 3 : 4];
    begin_birth(call, !(flags & CLONE_VM) || flags & CLONE_VFORK,
                flags & CLONE_CHILD_CLEARTID ? futex : 0);
}

void family_end_birth(struct call *call, int64_t result)
{
    struct guest *guest = call->guest;
    if (guest->birth.is_fork && result == 0) {
        uint32_t cpu = call->thread->cpu;
        if (!family_settle(guest, guest->birth.thread))
            kill(getpid(), SIGKILL);
        family_add_cpu(guest, cpu);
        call->thread = guest->on_cpu[cpu];
        return;
    }
    if (guest->birth.thread != RUNG_NONE)
        conclude_birth(guest, guest->birth.is_fork, result);
    pthread_mutex_unlock(&guest->family_lock);
}

static int64_t give_birth(struct call *call)
{
    int64_t result = call_run(call);
    family_end_birth(call, result);
    return result;
}

int64_t serve_fork(struct call *call)
{
    family_begin_fork(call);
    return give_birth(call);
}

int64_t serve_clone(struct call *call)
{
    family_begin_clone(call);
    return give_birth(call);
}

/* An exit returns if a signal's handler must run first. The thread is not shown from here on. */
void family_begin_exit(struct call *call)
{
    struct guest_thread *thread = call->thread, *parent = thread->parent;
    if (thread->exit_futex)
        wakers_note_futex(call, thread->exit_futex, true);
    pacer_remove(call->guest, thread);
    thread->next_ended = parent ? parent->ended : NULL;
    while (parent && !atomic_compare_exchange_weak(&parent->ended, &thread->next_ended, thread))
        continue;
    call->guest->on_cpu[thread->cpu] = call->thread = NULL;
    thread->ring->state = RUNG_WRITER_EXITED;
    ring_bell(call->guest);
}

int64_t serve_exit(struct call *call)
{
    family_begin_exit(call);
    return call_pass(call);
}

/* QEMU would first wait for all other threads to leave their blocks, which held ones do not. */
void family_exit_group(struct call *call)
{
    call->guest->channel->processes[call->guest->process].is_exiting = true;
    call->thread->ring->state = RUNG_WRITER_EXITED;
    ring_bell(call->guest);
    _exit((int)call->arguments[0]);
}

int64_t serve_exit_group(struct call *call)
{
    family_exit_group(call);
}

uint32_t family_find(const struct call *call, int32_t host_id)
{
    const struct rung_channel *channel = call->guest->channel;
    if (!host_id || host_id == call->thread->ring->host_id)
        return call->thread->number;
    for (uint32_t number = rung_channel_count(&channel->thread_count); number--;) {
        if (channel->rings[number].host_id == host_id)
            return number;
    }
    return RUNG_NONE;
}

/* Waits for the end of each of a dead child's threads, and takes over its time. */
static void bury(struct call *call, int32_t host_id, uint64_t usage, bool reaps)
{
    struct guest *guest = call->guest;
    uint32_t leader = family_find(call, host_id);
    if (leader == RUNG_NONE)
        return;
    uint32_t process = guest->channel->rings[leader].process;
    struct rung_process *child = &guest->channel->processes[process];
    child->has_ended = true;
    for_each_thread (number, guest, process)
        order_wait(guest, call->thread, number, ALL_SIGNALS);
    ring_ask(guest, call->thread);
    pacer_catch_up(guest, call->thread, NULL);
    uint64_t busy = child->busy + child->children_busy;
    guest->channel->processes[guest->process].children_busy += reaps ? busy : 0;
    clocks_write_usage(call, usage, busy);
}

void family_end_wait4(struct call *call, int64_t child)
{
    /* The guest need not ask for the status. A child that only stopped is still there. */
    if (child > 0 && kill((pid_t)child, 0) != 0 && errno == ESRCH)
        bury(call, (int32_t)child, call->arguments[3], true);
}

int64_t serve_wait4(struct call *call)
{
    int64_t child = call_run(call);
    family_end_wait4(call, child);
    return child;
}

int64_t serve_waitid(struct call *call)
{
    int64_t result = call_run(call);
    siginfo_t news;
    if (result != 0 || !call_read(call, call->arguments[2], &news, sizeof news) || !news.si_pid)
        return result;
    int code = news.si_code & 0xff;
    if (code == CLD_EXITED || code == CLD_KILLED || code == CLD_DUMPED)
        bury(call, news.si_pid, call->arguments[4], !(call->arguments[3] & WNOWAIT));
    return result;
}

/* A region's edge waits for whatever the other threads have done before it. */
void family_mark_region(struct call *call)
{
    struct guest *guest = call->guest;
    if (call->arguments[0] != RUNG_ROI_OPTION)
        return;
    for (uint32_t other = 0; other < rung_channel_count(&guest->channel->thread_count); other++) {
        if (other != call->thread->number)
            order_wait(guest, call->thread, other, guest->channel->rings[other].signals);
    }
    ring_write_event(guest, call->thread,
                     call->arguments[1] == RUNG_ROI_BEGIN ? RUNG_EVENT_BEGIN : RUNG_EVENT_END, 0,
                     0);
}

/* The host refuses a region's edge, as it does outside Rung. */
int64_t serve_prctl(struct call *call)
{
    family_mark_region(call);
    return call_run(call);
}
