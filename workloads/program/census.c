#include "census.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    FIELDS_TO_THREADS = 17, /* in /proc's `stat`, from the state */
    DOUBTS_MAX = 5000,
};

struct host_thread {
    char state;   /* Linux's letter; X if there is no such thread, and R if it is unknown */
    long threads; /* of its process */
};

static struct host_thread look_up(int32_t process, int32_t thread)
{
    if (!process || !thread)
        return (struct host_thread){'R', 0};
    char path[64], text[512] = "";
    (void)snprintf(path, sizeof path, "/proc/%d/task/%d/stat", process, thread);
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    bool is_read = descriptor >= 0 && read(descriptor, text, sizeof text - 1) > 0;
    bool is_gone = !is_read && (errno == ENOENT || errno == ESRCH);
    if (descriptor >= 0)
        close(descriptor);
    const char *field = strrchr(text, ')');
    if (!field)
        return (struct host_thread){is_gone ? 'X' : 'R', 0};
    struct host_thread found = {field[2], 0};
    for (unsigned i = 0; field && i <= FIELDS_TO_THREADS; i++)
        field = strchr(field + 1, ' ');
    found.threads = field ? strtol(field, NULL, 10) : 0;
    return found;
}

static char state_of(const struct rung_channel *channel, const struct rung_ring *ring)
{
    return look_up(channel->processes[ring->process].host_id, ring->host_id).state;
}

static bool is_dead(const struct rung_channel *channel, const struct rung_process *process)
{
    /* A fork that its parent did not live to finish. */
    if (!process->host_id)
        return process->first_thread && channel->processes[process->parent].has_ended;
    struct host_thread leader = look_up(process->host_id, process->host_id);
    if (leader.state == 'X')
        return kill(process->host_id, 0) != 0 && errno == ESRCH;
    return leader.state == 'Z' && leader.threads == 1;
}

bool rung_census_has_ended(struct rung_channel *channel, uint32_t process)
{
    struct rung_process *entry = &channel->processes[process];
    if (!entry->has_ended && is_dead(channel, entry)) {
        channel->stirs++;
        entry->has_ended = true;
    }
    return entry->has_ended;
}

bool rung_census_is_asleep(const struct rung_channel *channel, uint32_t thread)
{
    return strchr("STt", state_of(channel, &channel->rings[thread])) != NULL;
}

/* A thread wakes the one that joins it, and a process its parent, only as it goes. */
static bool has_left(struct rung_channel *channel, struct rung_ring *ring)
{
    const struct rung_process *process = &channel->processes[ring->process];
    if (ring->is_gone || process->has_ended)
        return true;
    if (process->is_exiting)
        return rung_census_has_ended(channel, ring->process);
    if (ring->state != RUNG_WRITER_EXITED || !strchr("XZ", state_of(channel, ring)))
        return false;
    channel->stirs++;
    ring->is_gone = true;
    return true;
}

static bool is_waiting(const struct rung_ring *ring)
{
    uint32_t state = ring->state;
    return state == RUNG_WRITER_CALLING ||
           (state == RUNG_WRITER_TIMED && ring->rung_at != ring->head);
}

/* Any other sleep is a short one on a lock, unless the thread that holds it has been stopped. */
static bool is_stuck(struct rung_census *census, const struct rung_channel *channel,
                     uint32_t thread)
{
    const struct rung_ring *ring = &channel->rings[thread];
    char state = state_of(channel, ring);
    if (state == 'T' || state == 't')
        return true;
    bool has_moved = thread == census->doubted && ring->head != census->doubted_at;
    if (state != 'S' || has_moved || !census->doubts) {
        census->doubted = thread;
        census->doubted_at = ring->head;
        census->doubts = 0;
    }
    census->doubts += state == 'S';
    return census->doubts > DOUBTS_MAX;
}

bool rung_census_is_still(struct rung_census *census, struct rung_channel *channel)
{
    uint64_t stirs = channel->stirs;
    if (!census->survey || census->stirs != stirs)
        *census = (struct rung_census){.survey = census->survey + 1, .stirs = stirs};
    uint32_t count = rung_channel_count(&channel->thread_count);
    for (uint32_t thread = 0; thread < count; thread++) {
        struct rung_ring *ring = &channel->rings[thread];
        if (!has_left(channel, ring) && !is_waiting(ring) && !is_stuck(census, channel, thread))
            return false;
    }
    for (uint32_t thread = 0; thread < count; thread++) {
        struct rung_ring *ring = &channel->rings[thread];
        if (ring->seen_in == census->survey || has_left(channel, ring))
            continue;
        if (!rung_census_is_asleep(channel, thread) ||
            !(is_waiting(ring) || is_stuck(census, channel, thread))) {
            census->survey++;
            return false;
        }
        ring->seen_in = census->survey;
    }
    return channel->stirs == stirs;
}
