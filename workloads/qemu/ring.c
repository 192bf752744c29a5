/* The writer's side of a ring. */
#include "guest.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

static bool has_room(struct guest_thread *thread)
{
    uint64_t tail = atomic_load(&thread->ring->tail);
    thread->limit = tail + RUNG_LAP_WORDS - 2 * RUNG_RECORD_WORDS_MAX;
    return thread->head < thread->limit;
}

void ring_make_room(struct guest *guest, struct guest_thread *thread)
{
    static const struct timespec timeout = {.tv_nsec = 50000000};
    (void)guest;
    struct rung_ring *ring = thread->ring;
    while (!has_room(thread)) {
        atomic_store(&ring->state, RUNG_WRITER_FULL);
        if (!has_room(thread))
            syscall(SYS_futex, &ring->state, FUTEX_WAIT, RUNG_WRITER_FULL, &timeout, NULL, 0);
        atomic_store(&ring->state, RUNG_WRITER_RUNNING);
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
