#include "source.h"

#include "champsim.h"
#include "live.h"
#include "sample.h"
#include "trace.h"

#include <rung/internal/words.h>
#include <stdlib.h>
#include <string.h>

struct rung_source *rung_source_open(const char *path, struct rung_error *error)
{
    struct rung_input *input = rung_input_open(path, error);
    size_t size = RUNG_TRACE_MAGIC_SIZE;
    const void *start = input ? rung_input_peek(input, &size, error) : NULL;
    if (start && memcmp(start, RUNG_TRACE_MAGIC, size) != 0)
        return rung_champsim_open(input, error);
    bool is_regular = start && rung_input_is_regular(input);
    if (start && !is_regular)
        rung_input_fail(error, "%s: a recording must be a regular file, not a pipe", path);
    rung_input_close(input);
    return is_regular ? rung_trace_open(path, error) : NULL;
}

void rung_source_drop(struct rung_source *source, struct rung_source_cursor *cursor)
{
    if (source && source->calls->drop)
        source->calls->drop(source, cursor);
}

void rung_source_destroy(struct rung_source *source)
{
    if (source)
        source->calls->destroy(source);
}

bool rung_source_start(struct rung_source *source, struct rung_setting setting,
                       struct rung_error *error)
{
    return !source->calls->start || source->calls->start(source, setting, error);
}

void rung_source_stop(struct rung_source *source, bool has_finished)
{
    if (source->calls->stop)
        source->calls->stop(source, has_finished);
}

static uint64_t sample_rounds(const struct rung_topology *topology, uint32_t scheduler)
{
    double rounds = 0;
    rung_topology_number(topology, scheduler, "sample", &rounds);
    return (uint64_t)rounds;
}

static void *build(const struct rung_topology *topology, const char *key, struct rung_error *error)
{
    uint32_t scheduler = (uint32_t)strtoul(key, NULL, 10);
    const char *workload = rung_topology_text(topology, scheduler, "workload");
    const char *command = rung_topology_text(topology, scheduler, "command");
    if (!*command && !*workload)
        return rung_sample_open(rung_topology_port_count(topology, scheduler, "cores"),
                                sample_rounds(topology, scheduler), error);
    if (!*command)
        return rung_source_open(workload, error);
    char **words = rung_command_split(command, error);
    struct rung_source *source = words ? rung_live_open((const char *const *)words, error) : NULL;
    free(words);
    return source;
}

static void destroy(void *source)
{
    rung_source_destroy(source);
}

struct rung_source *rung_source_share(void *unit, const void **member, uint32_t scheduler)
{
    static const struct rung_shared shared = {build, destroy};
    const struct rung_topology *topology = rung_topology_of(unit);
    if (!*rung_topology_text(topology, scheduler, "workload") &&
        !*rung_topology_text(topology, scheduler, "command") && !sample_rounds(topology, scheduler))
        return NULL;
    char key[16];
    (void)snprintf(key, sizeof key, "%u", scheduler);
    return rung_share(unit, member, &shared, key) ? (struct rung_source *)*member : NULL;
}
