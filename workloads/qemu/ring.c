/* The writer's side of the channel. */
#include "guest.h"

#include <errno.h>

struct rung_block *ring_store_block(struct guest *guest, struct rung_assembly *assembly)
{
    struct rung_channel *channel = guest->channel;
    if (pthread_mutex_lock(&channel->code_lock) == EOWNERDEAD)
        pthread_mutex_consistent(&channel->code_lock);
    void *block = channel->code + channel->code_words;
    bool fits = rung_assembly_store(assembly, channel->code, &channel->code_words);
    pthread_mutex_unlock(&channel->code_lock);
    if (!fits)
        overflow(guest, RUNG_OVERFLOW_CODE);
    return block;
}

void ring_bell(struct guest *guest)
{
    struct rung_channel *channel = guest->channel;
    channel->bell++;
    if (channel->listeners)
        syscall(SYS_futex, &channel->bell, FUTEX_WAKE, INT_MAX, NULL, NULL, 0);
}

void ring_sleep(struct guest_thread *thread, enum rung_writer_state state)
{
    while (thread->ring->state == state)
        syscall(SYS_futex, &thread->ring->state, FUTEX_WAIT, state, NULL, NULL, 0);
}

static bool has_room(struct guest_thread *thread)
{
    thread->limit = thread->ring->tail + RUNG_LAP_WORDS - 2 * RUNG_RECORD_WORDS_MAX;
    return thread->head < thread->limit;
}

void ring_make_room(struct guest *guest, struct guest_thread *thread)
{
    while (!has_room(thread)) {
        guest->channel->full++;
        thread->ring->state = RUNG_WRITER_FULL;
        ring_bell(guest);
        if (!has_room(thread))
            ring_sleep(thread, RUNG_WRITER_FULL);
        thread->ring->state = RUNG_WRITER_RUNNING;
        guest->channel->full--;
    }
}

void ring_write_event(struct guest *guest, struct guest_thread *thread, enum rung_event_kind kind,
                      uint32_t other, uint64_t value)
{
    uint64_t *record = ring_claim(guest, thread);
    record[0] = rung_event_word(kind, other);
    record[1] = value;
    ring_publish(thread, RUNG_EVENT_WORDS);
}

struct rung_answer ring_ask(struct guest *guest, struct guest_thread *thread)
{
    pacer_check_in(guest, thread, false);
    ring_claim(guest, thread); /* a wait for room has a state of its own */
    thread->ring->state = RUNG_WRITER_ASKING;
    ring_write_event(guest, thread, RUNG_EVENT_ASK, 0, 0);
    ring_bell(guest);
    ring_sleep(thread, RUNG_WRITER_ASKING);
    return thread->ring->answer;
}
