/*
 * Finds the order between threads, and writes it as waits. A thread only ever waits for a signal
 * that the host has already seen, so the waits cannot form a circle.
 */
#include "guest.h"

/* A mark says who was last at a key: a tag of the key, the thread, and its signals. */
enum {
    SIGNAL_BITS = 38,
    THREAD_BITS = 14,
    TAG_SHIFT = SIGNAL_BITS + THREAD_BITS,
    SLOT_SHIFT = 44,
};

_Static_assert(ALL_SIGNALS == (UINT64_C(1) << SIGNAL_BITS) - 1, "a mark holds any signals");
_Static_assert(RUNG_PROGRAM_THREADS_MAX == 1 << THREAD_BITS, "a mark holds any thread");
_Static_assert(RUNG_MARK_SLOTS == 1 << (64 - SLOT_SHIFT), "a hash's top bits choose the slot");

static uint64_t tag_of(uint64_t key)
{
    return hash_of(key) << (64 - SLOT_SHIFT) >> TAG_SHIFT;
}

static uint32_t thread_of(uint64_t mark)
{
    return (mark >> SIGNAL_BITS) % RUNG_PROGRAM_THREADS_MAX;
}

static uint64_t signals_of(uint64_t mark)
{
    return mark & ALL_SIGNALS;
}

/* Returns the mark that was there. */
static uint64_t leave_mark(_Atomic uint64_t *marks, uint64_t key, const struct guest_thread *thread,
                           uint64_t signals)
{
    return atomic_exchange(&marks[hash_of(key) >> SLOT_SHIFT],
                           tag_of(key) << TAG_SHIFT | (uint64_t)thread->number << SIGNAL_BITS |
                               signals);
}

static bool is_of_another(uint64_t mark, uint64_t key, const struct guest_thread *thread)
{
    return mark && mark >> TAG_SHIFT == tag_of(key) && thread_of(mark) != thread->number;
}

void order_wait(struct guest *guest, struct guest_thread *thread, uint32_t other, uint64_t signals)
{
    uint64_t *waited = &thread->waited[other % REMEMBERED_WAITS];
    if (!signals || (thread_of(*waited) == other && signals_of(*waited) >= signals))
        return;
    *waited = (uint64_t)other << SIGNAL_BITS | signals;
    ring_write_event(guest, thread, RUNG_EVENT_WAIT, other, signals);
}

void order_join_children(struct guest *guest, struct guest_thread *thread)
{
    if (!thread->ended)
        return;
    for (const struct guest_thread *child = atomic_exchange(&thread->ended, NULL); child;
         child = child->next_ended) {
        order_wait(guest, thread, child->number, child->ring->signals);
        pacer_catch_up(guest, thread, child);
    }
}

void order_mark(_Atomic uint64_t *marks, uint64_t key, const struct guest_thread *thread)
{
    leave_mark(marks, key, thread, thread->ring->signals);
}

void order_succeed(struct guest *guest, _Atomic uint64_t *marks, uint64_t key,
                   struct guest_thread *thread)
{
    const struct rung_block *block = thread->block;
    uint64_t mark = leave_mark(marks, key, thread, thread->ring->signals + (block != NULL));
    /* The waits take the place of the step, which then begins again behind them. */
    if (is_of_another(mark, key, thread))
        order_wait(guest, thread, thread_of(mark), signals_of(mark));
    order_join_children(guest, thread);
    if (block)
        ring_begin_step(guest, thread, block);
}

void order_follow(struct guest *guest, _Atomic uint64_t *marks, uint64_t key,
                  struct guest_thread *thread, bool to_the_present)
{
    uint64_t mark = marks[hash_of(key) >> SLOT_SHIFT];
    if (!is_of_another(mark, key, thread))
        return;
    uint32_t other = thread_of(mark);
    uint64_t present = to_the_present ? guest->channel->rings[other].signals : 0,
             head = thread->head;
    order_wait(guest, thread, other, rung_later(signals_of(mark), present));
    if (thread->head != head)
        pacer_catch_up(guest, thread, guest->threads[other]);
}

void order_atomic(struct guest *guest, struct guest_thread *thread, uint64_t address)
{
    if (!thread->block || thread->record[1])
        return;
    if (guest->thread_count > 1)
        order_succeed(guest, guest->marks, address, thread);
    thread->record[1] = address;
}
