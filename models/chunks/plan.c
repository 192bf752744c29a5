/* Checks that a topology's program can be cut, and finds where. */
#include "chunks.h"

#include "../mem/survey.h"
#include "input/input.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum {
    LENGTH_MIN = 1000,
    OVERLAP_SHARE = 100, /* of a chunk */
    OVERLAP_MIN = 50000, /* unless that is over a quarter of a chunk */
    LEAD_IN_MAX = 50000,
};

static bool find_scheduler(struct rung_chunks *chunks, struct rung_error *error)
{
    const struct rung_topology *topology = chunks->topology;
    for (uint32_t unit = 0; unit < rung_topology_unit_count(topology); unit++) {
        if (!unit_is(topology, unit, "cpu.scheduler"))
            continue;
        chunks->scheduler = unit;
        uint32_t count = rung_topology_units_of_type(topology, unit);
        return count == 1 || rung_topology_refuse(topology, unit, NULL, error,
                                                  "chunks need one program, and the topology has "
                                                  "%u units of this type",
                                                  count);
    }
    return rung_input_fail(error, "chunks need a program, and the topology has no cpu.scheduler");
}

/* A lone thread stays on the first core. */
static bool find_core(struct rung_chunks *chunks, struct rung_error *error)
{
    const struct rung_topology *topology = chunks->topology;
    const struct rung_warmer *warmer = NULL;
    chunks->core = rung_topology_receiver(topology, chunks->scheduler, "cores", 0).unit;
    if (!chunks->options.warmup)
        return true;
    if (chunks->core == RUNG_NONE)
        return rung_topology_refuse(topology, chunks->scheduler, NULL, error,
                                    "its port cores[0] leads to no core");
    if (!rung_warmer_find(topology, chunks->core, &warmer, error))
        return false;
    return (warmer && warmer->run) ||
           rung_topology_refuse(topology, chunks->core, NULL, error,
                                "its type has no warmer, so chunks would start cold; give it one, "
                                "or accept that with a chunk warm-up of 0");
}

static bool refuse_unseekable(const char *path, const char *what, struct rung_error *error)
{
    return rung_input_fail(error,
                           "%s: chunks must seek, and %s cannot; make a recording of it with "
                           "'rung record --workload'",
                           path, what);
}

static struct rung_source *open_recording(struct rung_chunks *chunks, struct rung_error *error)
{
    chunks->workload = rung_topology_text(chunks->topology, chunks->scheduler, "workload");
    const char *path = chunks->workload;
    struct stat file;
    struct rung_source *source = NULL;
    if (*rung_topology_text(chunks->topology, chunks->scheduler, "command"))
        rung_input_fail(error,
                        "a live program cannot be cut into chunks; use 'rung record' on it first");
    else if (!*path)
        rung_input_fail(error, "chunks need a recording; give one with --workload");
    else if (stat(path, &file) == 0 && S_ISFIFO(file.st_mode))
        refuse_unseekable(path, "a pipe", error);
    else
        source = rung_source_open(path, error);
    if (!source)
        return NULL;
    if (!source->calls->pass)
        refuse_unseekable(path, "a ChampSim trace", error);
    else if (source->start_count > 1)
        rung_input_fail(error, "%s: chunks need a program with one thread, and this has %u", path,
                        source->start_count);
    else
        return source;
    rung_source_destroy(source);
    return NULL;
}

static uint64_t setting(const struct rung_chunks *chunks, const char *param)
{
    return (uint64_t)number_of(chunks->topology, chunks->scheduler, param);
}

/* The first walk repeats the scheduler's own, so that it fails with the same words. */
static bool find_marks(struct rung_chunks *chunks, struct rung_source *source,
                       struct rung_error *error)
{
    const struct rung_visitor blind = {0};
    bool region = setting(chunks, "roi");
    uint64_t limit = setting(chunks, "max_instructions");
    chunks->limit = limit ? limit : RUNG_CYCLE_MAX;
    struct rung_walk *walk = rung_walk_create(source, error);
    bool done =
        walk && rung_walk_skip(walk, region, setting(chunks, "fast_forward"), &blind, error);
    if (done) {
        chunks->first = walk->instructions;
        done = rung_walk_on(walk, chunks->limit, region ? RUNG_EVENT_END : RUNG_EVENT_EXIT, &blind,
                            error);
        chunks->last = walk->instructions;
    }
    rung_walk_destroy(walk);
    walk = done ? rung_walk_create(source, error) : NULL;
    done = walk && rung_walk_skip(walk, region, 0, &blind, error);
    chunks->origin = done ? walk->instructions : 0;
    rung_walk_destroy(walk);
    return done;
}

static bool choose_stretches(struct rung_chunks *chunks, struct rung_error *error)
{
    uint64_t length = chunk_length(chunks);
    if (length < LENGTH_MIN)
        return rung_input_fail(
            error, "%s: %" PRIu64 " instructions are too few for %u chunks of at least %d",
            chunks->workload, chunks->last - chunks->first, chunks->options.count, LENGTH_MIN);
    chunks->overlap = rung_earlier(length / 4, rung_later(length / OVERLAP_SHARE, OVERLAP_MIN));
    chunks->lead_in = rung_earlier(chunks->overlap, LEAD_IN_MAX);
    return true;
}

static bool plan(struct rung_chunks *chunks, struct rung_error *error)
{
    const struct rung_chunk_options *options = &chunks->options;
    static const struct rung_chunk_options zero;
    if (memcmp(options->reserved_, zero.reserved_, sizeof zero.reserved_) != 0)
        return rung_input_fail(error, "the options for chunks come from a later release");
    if (options->count < 1 || options->count > RUNG_CHUNKS_MAX)
        return rung_input_fail(error, "chunks must number between 1 and %d", RUNG_CHUNKS_MAX);
    struct rung_source *source =
        find_scheduler(chunks, error) ? open_recording(chunks, error) : NULL;
    bool done = source && find_core(chunks, error) && find_marks(chunks, source, error) &&
                choose_stretches(chunks, error);
    rung_source_destroy(source);
    return done;
}

struct rung_chunks *rung_chunks_plan(const struct rung_topology *topology,
                                     const struct rung_chunk_options *options,
                                     struct rung_error *error)
{
    struct rung_chunks *chunks = calloc(1, sizeof *chunks);
    if (!chunks) {
        rung_input_no_memory(error);
        return NULL;
    }
    chunks->topology = topology;
    chunks->options = *options;
    if (plan(chunks, error))
        return chunks;
    free(chunks);
    return NULL;
}

void rung_chunks_destroy(struct rung_chunks *chunks)
{
    if (chunks)
        rung_merger_destroy(chunks->merger);
    free(chunks);
}
