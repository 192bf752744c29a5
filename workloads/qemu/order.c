/*
 * Finds the order between threads, and writes it as waits. A thread only ever waits for a signal
 * that the host has already seen, so the waits cannot form a circle.
 */
#include "guest.h"

#include <linux/futex.h>
#include <rung/roi.h>
#include <sched.h>
#include <stdlib.h>

/* A mark says who was last at an address: a tag of the address, the thread, and its signals. */
enum {
    SIGNAL_BITS = 38,
    THREAD_BITS = 14,
    TAG_SHIFT = SIGNAL_BITS + THREAD_BITS,
    SLOT_SHIFT = 44,
};

_Static_assert(RUNG_PROGRAM_THREADS_MAX == 1 << THREAD_BITS, "a mark holds any thread");
_Static_assert(ORDER_SLOTS == 1 << (64 - SLOT_SHIFT), "a hash's top bits choose the slot");

static uint64_t hash_of(uint64_t address)
{
    return address * UINT64_C(0x9e3779b97f4a7c15);
}

/* A futex's wake-ups are kept apart from the atomic instructions on the same word. */
static uint64_t wakes_of(uint64_t futex)
{
    return ~futex;
}

static uint64_t tag_of(uint64_t address)
{
    return hash_of(address) << (64 - SLOT_SHIFT) >> TAG_SHIFT;
}

static _Atomic uint64_t *slot_of(struct guest *guest, uint64_t address)
{
    return &guest->order[hash_of(address) >> SLOT_SHIFT];
}

static uint32_t thread_of(uint64_t mark)
{
    return (mark >> SIGNAL_BITS) % RUNG_PROGRAM_THREADS_MAX;
}

static uint64_t signals_of(uint64_t mark)
{
    return mark % (UINT64_C(1) << SIGNAL_BITS);
}

/* Returns the mark that was there. */
static uint64_t leave_mark(struct guest *guest, uint64_t address, const struct guest_thread *thread,
                           uint64_t signals)
{
    return atomic_exchange(slot_of(guest, address), tag_of(address) << TAG_SHIFT |
                                                        (uint64_t)thread->number << SIGNAL_BITS |
                                                        signals);
}

static bool is_of_another(uint64_t mark, uint64_t address, const struct guest_thread *thread)
{
    return mark && mark >> TAG_SHIFT == tag_of(address) && thread_of(mark) != thread->number;
}

/* Writes the wait, unless an earlier one implies it. */
static void wait_for(struct guest *guest, struct guest_thread *thread, uint32_t other,
                     uint64_t signals)
{
    uint64_t *waited = &thread->waited[other % REMEMBERED_WAITS];
    if (!signals || (thread_of(*waited) == other && signals_of(*waited) >= signals))
        return;
    *waited = (uint64_t)other << SIGNAL_BITS | signals;
    ring_write_event(guest, thread, RUNG_EVENT_WAIT, other, signals);
}

/* To join a thread that has already ended takes only a plain load, which shows nothing. */
static void wait_for_ended_children(struct guest *guest, struct guest_thread *thread)
{
    for (; thread->exits_seen < guest->exit_count; thread->exits_seen++) {
        const struct guest_thread *ended = guest->threads[guest->exits[thread->exits_seen]];
        if (ended->parent == thread->number) {
            wait_for(guest, thread, ended->number, ended->signals);
            pacer_catch_up(&guest->pacer, thread, ended);
        }
    }
}

void order_atomic(struct guest *guest, struct guest_thread *thread, uint64_t address)
{
    const struct rung_block *block = thread->block;
    if (!block || thread->record[1])
        return;
    if (guest->thread_count > 1) {
        uint64_t mark = leave_mark(guest, address, thread, thread->signals + 1);
        /* The waits take the place of the step, which then begins again behind them. */
        if (is_of_another(mark, address, thread))
            wait_for(guest, thread, thread_of(mark), signals_of(mark));
        wait_for_ended_children(guest, thread);
        ring_begin_step(guest, thread, block);
    }
    thread->record[1] = address;
}

struct guest_thread *order_add_thread(struct guest *guest, struct guest_thread *parent)
{
    uint32_t number = guest->thread_count;
    struct guest_thread *thread =
        number < RUNG_PROGRAM_THREADS_MAX ? calloc(1, sizeof *thread) : NULL;
    if (!thread)
        return NULL;
    thread->record = thread->scratch;
    thread->words = guest->channel->words[number];
    thread->ring = &guest->channel->rings[number];
    thread->number = number;
    thread->parent = RUNG_NONE;
    thread->exits_seen = guest->exit_count;
    if (parent) {
        thread->parent = parent->number;
        thread->clock = parent->clock;
        thread->exit_futex = parent->futex;
        parent->child = thread;
    }
    guest->threads[number] = thread;
    guest->thread_count++;
    guest->channel->alive++;
    pacer_add(&guest->pacer, thread);
    return thread;
}

static void end_thread(struct guest *guest, struct guest_thread *thread)
{
    if (thread->exit_futex)
        leave_mark(guest, wakes_of(thread->exit_futex), thread, thread->signals);
    pacer_remove(&guest->pacer, thread);
    pthread_mutex_lock(&guest->family_lock);
    guest->exits[guest->exit_count] = thread->number;
    guest->exit_count++;
    pthread_mutex_unlock(&guest->family_lock);
    guest->channel->alive--;
    atomic_store(&thread->ring->state, RUNG_WRITER_EXITED);
}

/* A region's edge waits for whatever the other threads have done before it. */
static void mark_region(struct guest *guest, struct guest_thread *thread, bool begins)
{
    for (uint32_t other = 0; other < guest->thread_count; other++) {
        if (other != thread->number)
            wait_for(guest, thread, other, guest->threads[other]->signals);
    }
    ring_write_event(guest, thread, begins ? RUNG_EVENT_BEGIN : RUNG_EVENT_END, 0, 0);
}

/* Returns whether the call may sleep. */
static bool enter_futex(struct guest *guest, struct guest_thread *thread, const uint64_t *arguments)
{
    int operation = (int)arguments[1] & FUTEX_CMD_MASK;
    if (operation == FUTEX_WAIT || operation == FUTEX_WAIT_BITSET || operation == FUTEX_LOCK_PI) {
        thread->futex = arguments[0];
        return true;
    }
    leave_mark(guest, wakes_of(arguments[0]), thread, thread->signals);
    if (operation == FUTEX_WAKE_OP)
        leave_mark(guest, wakes_of(arguments[4]), thread, thread->signals);
    return false;
}

/* QEMU announces the new thread from within the call, without saying whose it is. */
static void enter_clone(struct guest *guest, struct guest_thread *thread, const uint64_t *arguments)
{
    pthread_mutex_lock(&guest->family_lock);
    guest->cloning = thread;
    thread->is_cloning = true;
    thread->futex =
        arguments[0] & CLONE_CHILD_CLEARTID ? arguments[guest->calls->clone_child_tid] : 0;
}

static void leave_clone(struct guest *guest, struct guest_thread *thread)
{
    thread->is_cloning = false;
    thread->futex = 0;
    pthread_mutex_unlock(&guest->family_lock);
    if (thread->child)
        ring_write_event(guest, thread, RUNG_EVENT_SPAWN, thread->child->number, 0);
    thread->child = NULL;
}

void order_enter_call(struct guest *guest, struct guest_thread *thread, int64_t number,
                      const uint64_t arguments[6])
{
    const struct call_numbers *calls = guest->calls;
    ring_end_step(thread, 0);
    wait_for_ended_children(guest, thread);
    bool may_sleep = true;
    if (number == calls->exit) {
        end_thread(guest, thread);
        return;
    }
    if (number == calls->futex) {
        may_sleep = enter_futex(guest, thread, arguments);
    } else if (number == calls->clone && arguments[0] & CLONE_THREAD) {
        enter_clone(guest, thread, arguments);
    } else if (number == calls->prctl && arguments[0] == RUNG_ROI_OPTION) {
        mark_region(guest, thread, arguments[1] == RUNG_ROI_BEGIN);
    } else if (number == calls->clone || number == calls->fork || number == calls->vfork ||
               number == calls->execve || number == calls->execveat) {
        guest->channel->escapes++;
    }
    pacer_check_in(&guest->pacer, thread, !may_sleep);
    atomic_store(&thread->ring->state,
                 thread->futex && !thread->is_cloning ? RUNG_WRITER_ASLEEP : RUNG_WRITER_CALLING);
}

void order_leave_call(struct guest *guest, struct guest_thread *thread, int64_t result)
{
    atomic_store(&thread->ring->state, RUNG_WRITER_RUNNING);
    if (thread->is_cloning)
        leave_clone(guest, thread);
    if (thread->futex && result == 0) {
        uint64_t mark = atomic_load(slot_of(guest, wakes_of(thread->futex)));
        if (is_of_another(mark, wakes_of(thread->futex), thread)) {
            wait_for(guest, thread, thread_of(mark), signals_of(mark));
            pacer_catch_up(&guest->pacer, thread, guest->threads[thread_of(mark)]);
        }
    }
    thread->futex = 0;
    wait_for_ended_children(guest, thread);
    pacer_check_in(&guest->pacer, thread, true);
}
