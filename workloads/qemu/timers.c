/*
 * alarm, setitimer, timer_create and timerfd. The host's timers stay unarmed. A process that sets
 * one gets a further thread, which stands for the kernel: it sleeps in simulated time, and runs one
 * instruction for each expiry, so that those whom it wakes have a signal to wait for.
 */
#include "calls.h"

#include <poll.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <sys/time.h>
#include <sys/timerfd.h>

#define SET_TICKS _IOW('T', 0, uint64_t) /* of a timerfd; the C library lacks its name */

enum {
    EXPIRY_ADDRESS = 0x1000, /* of that instruction */
    CHANGE_KEY = 1,          /* no atomic instruction has this address */
};

/* Of a struct itimerspec or itimerval, in nanoseconds */
struct setting {
    uint64_t interval, value;
};

void timers_init(struct timers *timers)
{
    *timers = (struct timers){.list = {{.kind = TIMER_OF_PROCESS, .news.si_signo = SIGALRM}}};
    pthread_mutex_init(&timers->lock, NULL);
}

/* Call it under the lock. */
static struct timer *find(struct guest *guest, enum timer_kind kind, int id)
{
    for (struct timer *timer = guest->timers.list; timer < guest->timers.list + TIMERS_MAX;
         timer++) {
        if (timer->kind == kind && timer->id == id)
            return timer;
    }
    return NULL;
}

static void tick_descriptor(struct call *own, struct timer *timer, uint64_t expiries)
{
    bool is_unread = poll(&(struct pollfd){timer->id, POLLIN, 0}, 1, 0) > 0;
    timer->ticks = (is_unread ? timer->ticks : 0) + expiries;
    wakers_note_descriptor(own, timer->id);
    if (ioctl(timer->id, SET_TICKS, &timer->ticks) != 0)
        timerfd_settime(timer->id, TFD_TIMER_ABSTIME, &(struct itimerspec){.it_value = {0, 1}},
                        NULL);
}

static void send_signal(struct call *own, struct timer *timer, uint64_t expiries)
{
    timer->news.si_code = SI_TIMER;
    timer->news.si_overrun = (int)rung_earlier(expiries - 1, INT_MAX);
    wakers_note_signal(own, getpid());
    if (timer->thread)
        syscall(SYS_rt_tgsigqueueinfo, getpid(), timer->thread, timer->news.si_signo, &timer->news);
    else
        syscall(SYS_rt_sigqueueinfo, getpid(), timer->news.si_signo, &timer->news);
}

static void expire(struct call *own, const struct rung_block *block, struct timer *timer,
                   uint64_t now)
{
    uint64_t expiries = timer->interval ? (now - timer->deadline) / timer->interval + 1 : 1;
    timer->deadline = timer->interval ? timer->deadline + expiries * timer->interval : 0;
    ring_begin_step(own->guest, own->thread, block);
    ring_end_step(own->thread, 0);
    own->guest->channel->stirs++;
    if (timer->kind == TIMER_OF_DESCRIPTOR)
        tick_descriptor(own, timer, expiries);
    else
        send_signal(own, timer, expiries);
}

/* Returns the time until the next expiry, or 0 if there is none. */
static uint64_t expire_all(struct call *own, const struct rung_block *block, uint64_t now)
{
    struct timers *timers = &own->guest->timers;
    uint64_t next = now + FOREVER;
    pthread_mutex_lock(&timers->lock);
    for (struct timer *timer = timers->list; timer < timers->list + TIMERS_MAX; timer++) {
        if (timer->deadline && timer->deadline <= now)
            expire(own, block, timer, now);
        if (timer->deadline)
            next = rung_earlier(next, timer->deadline);
    }
    pthread_mutex_unlock(&timers->lock);
    return (next - now) % FOREVER;
}

static const struct rung_block *make_block(struct guest *guest)
{
    struct rung_instruction instruction = {
        .address = space_of(guest) | EXPIRY_ADDRESS, .length = 1, .signals = true};
    rung_instruction_add(&instruction, RUNG_UOP_SERIALIZE, NULL, NULL);
    struct rung_assembly assembly = {0};
    rung_assembly_add(&assembly, &instruction);
    return ring_store_block(guest, &assembly);
}

static void *keep_time(void *argument)
{
    struct guest *guest = argument;
    struct call own = {.guest = guest, .thread = guest->timers.keeper};
    struct rung_ring *ring = own.thread->ring;
    const struct rung_block *block = make_block(guest);
    ring->host_id = gettid();
    for (;;) {
        uint32_t changes = guest->timers.changes;
        order_follow(guest, guest->marks, CHANGE_KEY, own.thread, false);
        timeouts_conclude(&own);
        uint64_t span = expire_all(&own, block, ring_ask(guest, own.thread).now);
        ring->seen_in = 0;
        if (span)
            timeouts_begin(&own, span);
        else
            ring->state = RUNG_WRITER_CALLING;
        long failed = syscall(SYS_futex, &guest->timers.changes, FUTEX_WAIT_PRIVATE, changes, NULL);
        own.has_alarm = false;
        if (span)
            timeouts_end(&own, failed ? -errno : 0);
        ring->state = RUNG_WRITER_RUNNING;
    }
    return NULL;
}

/* Call it under the lock. */
static void tell_keeper(struct guest *guest, struct guest_thread *thread)
{
    order_mark(guest->marks, CHANGE_KEY, thread);
    guest->timers.changes++;
    if (guest->timers.keeper)
        syscall(SYS_futex, &guest->timers.changes, FUTEX_WAKE_PRIVATE, 1);
    else
        family_add_helper(guest, thread, &guest->timers.keeper, keep_time);
}

/* Shows the timer's setting, and with `wanted` replaces it. False for a timer that is the host's.
 */
static bool exchange(struct call *call, enum timer_kind kind, int id, const struct setting *wanted,
                     bool is_absolute, struct setting *former)
{
    struct guest *guest = call->guest;
    uint64_t now = ring_ask(guest, call->thread).now;
    pthread_mutex_lock(&guest->timers.lock);
    struct timer *timer = find(guest, kind, id);
    if (timer)
        *former = (struct setting){
            timer->interval, timer->deadline ? rung_later(timer->deadline, now + 1) - now : 0};
    if (timer && wanted) {
        uint64_t origin = guest->channel->clock_origins[timer->clock];
        uint64_t deadline =
            is_absolute ? rung_later(wanted->value, origin + 1) - origin : now + wanted->value;
        timer->deadline = wanted->value ? deadline : 0;
        timer->interval = wanted->interval;
        if (kind == TIMER_OF_DESCRIPTOR) /* which forgets its ticks */
            timerfd_settime(id, 0, &(struct itimerspec){0}, NULL);
        if (timer->deadline || guest->timers.keeper)
            tell_keeper(guest, call->thread);
    }
    pthread_mutex_unlock(&guest->timers.lock);
    return timer != NULL;
}

static bool read_setting(const struct call *call, uint64_t address, struct setting *setting)
{
    uint64_t given[2][2], times[2], fraction = fraction_of(call);
    if (!call_read(call, address, given, sizeof given))
        return false;
    for (unsigned i = 0; i < 2; i++) {
        if (given[i][0] > INT64_MAX || given[i][1] >= NANOSECONDS / fraction)
            return false;
        times[i] = rung_earlier(given[i][0], UINT32_MAX) * NANOSECONDS + given[i][1] * fraction;
    }
    *setting = (struct setting){times[0], times[1]};
    return true;
}

static int64_t write_setting(const struct call *call, uint64_t address, struct setting setting)
{
    /* Less than a microsecond must not read as a timer that is off. */
    uint64_t value = setting.value ? rung_later(setting.value, fraction_of(call)) : 0;
    return timeouts_write(call, address, setting.interval) &&
                   timeouts_write(call, address + sizeof(struct timespec), value)
               ? 0
               : -EFAULT;
}

static enum timer_kind kind_of(const struct call *call)
{
    if (call->rule->traits & MICROSECONDS)
        return TIMER_OF_PROCESS;
    return call->rule->traits & OF_DESCRIPTOR ? TIMER_OF_DESCRIPTOR : TIMER_OF_POSIX;
}

/* Any flags come before the subject, and the place for the former setting after it. */
int64_t serve_set_timer(struct call *call)
{
    struct setting wanted = {0}, former;
    const uint64_t *given = call_subject(call);
    bool is_absolute = kind_of(call) != TIMER_OF_PROCESS && given[-1] & TIMER_ABSTIME;
    bool is_sound =
        read_setting(call, given[0], &wanted) || (!given[0] && kind_of(call) == TIMER_OF_PROCESS);
    if (!is_sound ||
        !exchange(call, kind_of(call), (int)call->arguments[0], &wanted, is_absolute, &former))
        return call_run(call);
    return given[1] ? write_setting(call, given[1], former) : 0;
}

int64_t serve_get_timer(struct call *call)
{
    struct setting setting;
    if (!exchange(call, kind_of(call), (int)call->arguments[0], NULL, false, &setting))
        return call_run(call);
    return write_setting(call, call->arguments[1], setting);
}

int64_t serve_alarm(struct call *call)
{
    struct setting wanted = {0, (uint64_t)(uint32_t)call->arguments[0] * NANOSECONDS}, former = {0};
    exchange(call, TIMER_OF_PROCESS, ITIMER_REAL, &wanted, false, &former);
    return (int64_t)rung_later((former.value + NANOSECONDS / 2) / NANOSECONDS, former.value != 0);
}

/* With `timer` NULL, it only forgets. One that finds no room stays the host's. */
static void replace(struct guest *guest, enum timer_kind kind, int id, const struct timer *timer)
{
    pthread_mutex_lock(&guest->timers.lock);
    struct timer *place = find(guest, kind, id);
    if (!place && timer)
        place = find(guest, TIMER_NONE, 0);
    if (place)
        *place = timer && clocks_is_steady(timer->clock) ? *timer : (struct timer){0};
    pthread_mutex_unlock(&guest->timers.lock);
}

int64_t serve_timerfd_create(struct call *call)
{
    int64_t result = call_run(call);
    struct timer timer = {TIMER_OF_DESCRIPTOR, (int)result, .clock = (int)call->arguments[0]};
    if (result >= 0)
        replace(call->guest, timer.kind, timer.id, &timer);
    return result;
}

void timers_forget_descriptor(struct guest *guest, int descriptor)
{
    replace(guest, TIMER_OF_DESCRIPTOR, descriptor, NULL);
}

int64_t serve_timer_create(struct call *call)
{
    int64_t result = call_run(call);
    struct timer timer = {TIMER_OF_POSIX, .clock = (int)call->arguments[0]};
    if (result != 0 || !call_read(call, call->arguments[2], &timer.id, sizeof timer.id))
        return result;
    struct sigevent event = {.sigev_value = {timer.id}, .sigev_signo = SIGALRM};
    call_read(call, call->arguments[1], &event, sizeof event);
    if (event.sigev_notify != SIGEV_NONE)
        timer.news.si_signo = call->guest->hook.host_signal(event.sigev_signo);
    timer.news.si_timerid = timer.id;
    timer.news.si_value = event.sigev_value;
    timer.thread = event.sigev_notify == SIGEV_THREAD_ID ? event._sigev_un._tid : 0;
    replace(call->guest, timer.kind, timer.id, &timer);
    return result;
}

int64_t serve_timer_delete(struct call *call)
{
    replace(call->guest, TIMER_OF_POSIX, (int)call->arguments[0], NULL);
    return call_run(call);
}

void timers_bequeath(struct guest *guest)
{
    struct rung_process *process = &guest->channel->processes[guest->process];
    pthread_mutex_lock(&guest->timers.lock);
    process->deadline = guest->timers.list->deadline;
    process->interval = guest->timers.list->interval;
    pthread_mutex_unlock(&guest->timers.lock);
}

void timers_inherit(struct guest *guest, struct guest_thread *thread)
{
    const struct rung_process *process = &guest->channel->processes[guest->process];
    guest->timers.list->deadline = process->deadline;
    guest->timers.list->interval = process->interval;
    if (process->deadline)
        tell_keeper(guest, thread);
}
