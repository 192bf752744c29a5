/* Records are read in place, in the rings. A piece is a lap, and is shown a part at a time. */
#include "live.h"

#include "channel.h"
#include "input/input.h"
#include "keeper.h"
#include "launch.h"

#include <errno.h>
#include <linux/futex.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    PART_WORDS = RUNG_LAP_WORDS / 4,
    DOZE_MICROSECONDS = 100,
};

/*
 * How many dozes a core waits for a thread, before the simulation goes on without it. A lone thread
 * holds up nobody, and to wait for it keeps the host's timing out of the result.
 */
static const unsigned patience_when_alone = 5000;
static const unsigned patience_among_others[] = {
    [RUNG_WRITER_RUNNING] = 500,
    [RUNG_WRITER_FULL] = 500,
    [RUNG_WRITER_CALLING] = 20,
    [RUNG_WRITER_ASLEEP] = 0,
};

struct live {
    struct rung_source source;
    int descriptor;
    struct rung_channel *channel;
    struct rung_launch launch;
    struct rung_keeper keeper;
};

static uint64_t position_of(struct rung_place place)
{
    return place.at < RUNG_RING_WORDS ? place.piece * RUNG_LAP_WORDS + place.at
                                      : (place.piece + 1) * RUNG_LAP_WORDS;
}

/* Ask before reading the head: only then is that head the last. */
static bool has_ended(const struct live *live, const struct rung_ring *ring)
{
    return atomic_load(&ring->state) == RUNG_WRITER_EXITED || atomic_load(&live->keeper.has_ended);
}

static bool is_ready(struct rung_source *source, uint32_t thread, struct rung_place place)
{
    const struct live *live = (struct live *)source;
    const struct rung_ring *ring = &live->channel->rings[thread];
    return has_ended(live, ring) || atomic_load(&ring->head) > position_of(place);
}

static void wake_writer(struct rung_ring *ring)
{
    uint32_t full = RUNG_WRITER_FULL;
    if (atomic_compare_exchange_strong(&ring->state, &full, RUNG_WRITER_RUNNING))
        syscall(SYS_futex, &ring->state, FUTEX_WAKE, 1, NULL, NULL, 0);
}

static void free_up_to(struct rung_ring *ring, uint64_t position)
{
    atomic_store(&ring->tail, position);
    if (atomic_load(&ring->state) == RUNG_WRITER_FULL &&
        atomic_load(&ring->head) - position <= RUNG_LAP_WORDS / 2)
        wake_writer(ring);
}

static void await(struct live *live, uint32_t thread, struct rung_place place)
{
    const struct rung_channel *channel = live->channel;
    for (unsigned dozes = 0; !is_ready(&live->source, thread, place); dozes++) {
        uint32_t state = atomic_load(&channel->rings[thread].state);
        if (state >= RUNG_WRITER_EXITED ||
            dozes >= (channel->alive > 1 ? patience_among_others[state] : patience_when_alone))
            return;
        rung_source_doze(DOZE_MICROSECONDS);
    }
}

static enum rung_supply end_thread(struct live *live, uint32_t thread, struct rung_error *error)
{
    struct rung_channel *channel = live->channel;
    madvise(channel->words[thread], sizeof channel->words[thread], MADV_REMOVE);
    if (channel->overflow == RUNG_OVERFLOW_THREADS)
        rung_input_fail(error, "%s started more than %d threads", live->launch.program,
                        RUNG_PROGRAM_THREADS_MAX);
    else if (channel->overflow)
        rung_input_fail(error, "the decoded code of %s outgrew 1 GiB", live->launch.program);
    else
        return RUNG_SUPPLY_END;
    return RUNG_SUPPLY_FAILED;
}

static enum rung_supply read_piece(struct rung_source *source, struct rung_cursor *cursor,
                                   uint32_t thread, struct rung_place *place,
                                   struct rung_piece *piece, struct rung_error *error)
{
    struct live *live = (struct live *)source;
    struct rung_ring *ring = &live->channel->rings[thread];
    uint64_t position = position_of(*place);
    *place = (struct rung_place){position / RUNG_LAP_WORDS, position % RUNG_LAP_WORDS};
    free_up_to(ring, position);
    if (cursor->is_patient)
        await(live, thread, *place);
    bool is_last = has_ended(live, ring);
    uint64_t available = atomic_load(&ring->head) - position;
    if (!available)
        return is_last ? end_thread(live, thread, error) : RUNG_SUPPLY_LATER;
    uint64_t end = rung_earlier(place->at + rung_earlier(available, PART_WORDS), RUNG_RING_WORDS);
    *piece = (struct rung_piece){live->channel->words[thread], (uint32_t)end};
    return RUNG_SUPPLY_READY;
}

static bool host_failure(struct rung_error *error, const char *action, const char *object,
                         int cause)
{
    rung_input_fail(error, "cannot %s %s: %s", action, object, strerror(cause));
    error->kind = RUNG_ERROR_FAILED;
    return false;
}

static bool start(struct rung_source *source, struct rung_error *error)
{
    struct live *live = (struct live *)source;
    const struct rung_channel *channel = live->channel;
    int cause = rung_keeper_start(&live->keeper, live->launch.words, live->descriptor);
    if (cause)
        return host_failure(error, "start", live->launch.words[0], cause);
    while (!channel->has_started && !live->keeper.has_ended)
        rung_source_doze(DOZE_MICROSECONDS);
    if (channel->has_started)
        return true;
    if (!channel->has_plugin)
        return rung_launch_blame_qemu(&live->launch, error);
    return rung_input_fail(error,
                           "QEMU could not load %s; if it needs the libraries of another "
                           "architecture, set QEMU_LD_PREFIX to their folder",
                           live->launch.program);
}

static void stop(struct rung_source *source, bool has_finished)
{
    struct live *live = (struct live *)source;
    if (!live->keeper.child)
        return;
    bool kills = !has_finished && !live->keeper.has_ended;
    int status = rung_keeper_join(&live->keeper, kills);
    source->fate = (struct rung_fate){
        .exit_status = WIFEXITED(status) ? (uint32_t)WEXITSTATUS(status) : 0,
        .signal = WIFSIGNALED(status) && !kills ? (uint32_t)WTERMSIG(status) : 0,
        .escapes = live->channel->escapes,
    };
}

static void destroy(struct rung_source *source)
{
    struct live *live = (struct live *)source;
    rung_keeper_join(&live->keeper, true);
    if (live->channel)
        munmap(live->channel, sizeof *live->channel);
    if (live->descriptor >= 0)
        close(live->descriptor);
    rung_launch_finish(&live->launch);
    free(live);
}

static bool open_channel(struct live *live, struct rung_error *error)
{
    void *memory = MAP_FAILED;
    live->descriptor = memfd_create("rung", MFD_CLOEXEC);
    if (live->descriptor >= 0 && ftruncate(live->descriptor, sizeof *live->channel) == 0)
        memory = mmap(NULL, sizeof *live->channel, PROT_READ | PROT_WRITE,
                      MAP_SHARED | MAP_NORESERVE, live->descriptor, 0);
    if (memory == MAP_FAILED)
        return host_failure(error, "reserve", "17 GiB of addresses to share with QEMU", errno);
    madvise(memory, sizeof *live->channel, MADV_DONTDUMP);
    live->channel = memory;
    live->channel->version = RUNG_CHANNEL_VERSION;
    live->channel->parent = getpid();
    return true;
}

struct rung_source *rung_live_open(const char *const *command, struct rung_error *error)
{
    static const struct rung_source_calls calls = {
        .read = read_piece, .start = start, .is_ready = is_ready, .stop = stop, .destroy = destroy};
    struct live *live = calloc(1, sizeof *live);
    if (!live) {
        rung_input_no_memory(error);
        return NULL;
    }
    if (!open_channel(live, error) ||
        !rung_launch_prepare(&live->launch, command, live->descriptor, error)) {
        destroy(&live->source);
        return NULL;
    }
    live->source = (struct rung_source){
        .calls = &calls,
        .code = live->channel->code,
        .code_words = &live->channel->code_words,
        .stack_pointer = live->launch.stack_pointer,
        .is_live = true,
        .why_unsaved = "a live program cannot be saved; record it with 'rung record' first",
    };
    return &live->source;
}
