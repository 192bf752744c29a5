/* Records are read in place, in the rings. A piece is a lap, and is shown a part at a time. */
#include "live.h"

#include "census.h"
#include "input/input.h"
#include "keeper.h"
#include "launch.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>

enum {
    PART_WORDS = RUNG_LAP_WORDS / 4,
    DOZE_NANOSECONDS = 100000,
};

/*
 * How many dozes a core waits for a thread, before the simulation goes on without it. A lone thread
 * holds up nobody, and to wait for it keeps the host's timing out of the result.
 */
enum {
    PATIENCE = 5000,
    PATIENCE_WITH_QEMU = 20, /* for one that sleeps outside a system call, as on QEMU's locks */
};

struct live {
    struct rung_source source;
    int descriptor;
    struct rung_channel *channel;
    struct rung_launch launch;
    struct rung_keeper keeper;
    struct rung_census census;
    _Atomic uint32_t ended; /* threads that have been read to their end */
    _Atomic uint32_t heard; /* the bell's count */
    bool has_company;
};

static uint64_t position_of(struct rung_place place)
{
    return place.at < RUNG_RING_WORDS ? place.piece * RUNG_LAP_WORDS + place.at
                                      : (place.piece + 1) * RUNG_LAP_WORDS;
}

/* Ask before reading the head: only then is that head the last. */
static bool has_ended(const struct live *live, const struct rung_ring *ring)
{
    return ring->state == RUNG_WRITER_EXITED || live->channel->processes[ring->process].has_ended;
}

/* A signal that comes just before the writer's system call is lost, so this is done repeatedly. */
static void nudge(const struct live *live, struct rung_ring *ring)
{
    uint32_t timed = RUNG_WRITER_TIMED;
    if (ring->state != timed || ring->rung_at != ring->head ||
        !atomic_compare_exchange_strong(&ring->state, &timed, RUNG_WRITER_NUDGED))
        return;
    if (ring->rung_at == ring->head)
        tgkill(live->channel->processes[ring->process].host_id, ring->host_id, RUNG_NUDGE_SIGNAL);
    uint32_t nudged = RUNG_WRITER_NUDGED;
    atomic_compare_exchange_strong(&ring->state, &nudged, RUNG_WRITER_TIMED);
}

static bool is_ready(struct rung_source *source, uint32_t thread, struct rung_place place)
{
    const struct live *live = (struct live *)source;
    struct rung_ring *ring = &live->channel->rings[thread];
    if (has_ended(live, ring) || ring->head > position_of(place))
        return true;
    nudge(live, ring);
    return false;
}

static void ring_alarm(struct rung_source *source, uint32_t thread, struct rung_place place)
{
    const struct live *live = (struct live *)source;
    live->channel->rings[thread].rung_at = position_of(place);
    nudge(live, &live->channel->rings[thread]);
}

static void answer(struct rung_source *source, uint32_t thread, struct rung_answer answer)
{
    struct rung_channel *channel = ((struct live *)source)->channel;
    struct rung_ring *ring = &channel->rings[thread];
    answer.busy = rung_later(answer.busy, ring->answer.busy);
    channel->processes[ring->process].busy += answer.busy - ring->answer.busy;
    ring->answer = answer;
    rung_ring_release(ring, RUNG_WRITER_ASKING);
}

static bool is_still(struct rung_source *source)
{
    struct live *live = (struct live *)source;
    return rung_census_is_still(&live->census, live->channel);
}

static void doze(struct rung_source *source)
{
    static const struct timespec timeout = {.tv_nsec = DOZE_NANOSECONDS};
    struct live *live = (struct live *)source;
    struct rung_channel *channel = live->channel;
    channel->listeners++;
    syscall(SYS_futex, &channel->bell, FUTEX_WAIT, atomic_load(&live->heard), &timeout, NULL, 0);
    channel->listeners--;
    atomic_store(&live->heard, channel->bell);
}

static void free_up_to(struct rung_ring *ring, uint64_t position)
{
    ring->tail = position;
    if (ring->state == RUNG_WRITER_FULL && ring->head - position <= RUNG_LAP_WORDS / 2)
        rung_ring_release(ring, RUNG_WRITER_FULL);
}

/* How often the thread may be found asleep in the host. */
static unsigned patience_with(const struct live *live, const struct rung_ring *ring)
{
    uint32_t state = ring->state;
    if (state == RUNG_WRITER_TIMED && ring->rung_at != ring->head)
        return 0;
    if (!live->has_company && live->channel->thread_count - live->ended == 1)
        return PATIENCE;
    return state == RUNG_WRITER_CALLING ? 0 : PATIENCE_WITH_QEMU;
}

static void await(struct live *live, uint32_t thread, struct rung_place place)
{
    struct rung_ring *ring = &live->channel->rings[thread];
    unsigned sightings = 0;
    for (unsigned dozes = 0; dozes < PATIENCE && !is_ready(&live->source, thread, place); dozes++) {
        /* Those that it is held for may be waiting for the simulation, which waits for it. */
        if (ring->state == RUNG_WRITER_HELD) {
            if (live->channel->full)
                rung_ring_release(ring, RUNG_WRITER_HELD);
        } else if ((dozes || ring->state != RUNG_WRITER_RUNNING) &&
                   rung_census_is_asleep(live->channel, thread) &&
                   sightings++ >= patience_with(live, ring)) {
            return;
        }
        doze(&live->source);
    }
}

static enum rung_supply end_thread(struct live *live, uint32_t thread, struct rung_error *error)
{
    struct rung_channel *channel = live->channel;
    madvise(channel->words[thread], sizeof channel->words[thread], MADV_REMOVE);
    live->ended++;
    uint32_t full = RUNG_WRITER_FULL;
    if (atomic_compare_exchange_strong(&channel->rings[thread].state, &full, RUNG_WRITER_EXITED))
        channel->full--;
    if (channel->overflow == RUNG_OVERFLOW_THREADS)
        rung_input_fail(error, "%s started more than %d threads and processes", live->launch.path,
                        RUNG_PROGRAM_THREADS_MAX);
    else if (channel->overflow)
        rung_input_fail(error, "the decoded code of %s outgrew 1 GiB", live->launch.path);
    else
        return RUNG_SUPPLY_END;
    return RUNG_SUPPLY_FAILED;
}

static enum rung_supply read_piece(struct rung_source *source, struct rung_source_cursor *cursor,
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

static void set_clocks(struct rung_channel *channel)
{
    for (clockid_t clock = 0; clock < RUNG_CLOCKS; clock++) {
        struct timespec now = {0};
        clock_gettime(clock, &now);
        channel->clock_origins[clock] = (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
    }
}

static bool start(struct rung_source *source, struct rung_setting setting, struct rung_error *error)
{
    struct live *live = (struct live *)source;
    struct rung_channel *channel = live->channel;
    live->has_company = setting.has_company;
    channel->cores = (uint32_t)rung_earlier(rung_later(setting.cores, 1), RUNG_PROGRAM_CORES_MAX);
    set_clocks(channel);
    int cause = rung_keeper_start(&live->keeper, live->launch.words, channel);
    if (cause)
        return host_failure(error, "start", live->launch.words[0], cause);
    while (!channel->has_started && !channel->processes[0].has_ended)
        doze(source);
    if (channel->has_started)
        return true;
    if (!channel->has_plugin)
        return rung_launch_blame_qemu(&live->launch, error);
    return rung_input_fail(error,
                           "QEMU could not load %s; if it needs the libraries of another "
                           "architecture, set QEMU_LD_PREFIX to their folder",
                           live->launch.path);
}

static void stop(struct rung_source *source, bool has_finished)
{
    struct live *live = (struct live *)source;
    if (!live->keeper.child)
        return;
    bool kills = !has_finished && !rung_census_has_ended(live->channel, 0);
    int status = rung_keeper_join(&live->keeper, kills);
    source->fate = (struct rung_fate){
        .exit_status = WIFEXITED(status) ? (uint32_t)WEXITSTATUS(status) : 0,
        .signal = WIFSIGNALED(status) && !kills ? (uint32_t)WTERMSIG(status) : 0,
        .refusals = live->channel->refusals,
        .saw_host = live->channel->sees_host,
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

static void init_lock(pthread_mutex_t *lock)
{
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
    pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
    pthread_mutex_init(lock, &attributes);
    pthread_mutexattr_destroy(&attributes);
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
    live->channel->thread_count = live->channel->process_count = 1;
    live->channel->rings[0].is_born = true;
    init_lock(&live->channel->lifeline);
    init_lock(&live->channel->code_lock);
    return true;
}

struct rung_source *rung_live_open(const char *const *command, struct rung_error *error)
{
    static const struct rung_source_calls calls = {
        .read = read_piece,
        .start = start,
        .is_ready = is_ready,
        .answer = answer,
        .ring = ring_alarm,
        .is_still = is_still,
        .doze = doze,
        .stop = stop,
        .destroy = destroy,
    };
    struct live *live = calloc(1, sizeof *live);
    if (!live) {
        rung_input_no_memory(error);
        return NULL;
    }
    if (!open_channel(live, error) || !rung_launch_prepare(&live->launch, &live->channel->emulator,
                                                           command, live->descriptor, error)) {
        destroy(&live->source);
        return NULL;
    }
    live->source = (struct rung_source){
        .calls = &calls,
        .code = live->channel->code,
        .code_words = &live->channel->code_words,
        .stack_pointer = rung_architectures[live->launch.image.architecture].stack_pointer,
        .is_live = true,
        .why_unsaved = "a live program cannot be saved; record it with 'rung record' first",
    };
    return &live->source;
}
