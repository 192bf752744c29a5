/* One chunk's simulation. chunks.h names its stretches. */
#include "chunks.h"

#include "../threads/steering.h"
#include "input/input.h"

#include <stdlib.h>

struct run {
    const struct rung_chunks *chunks;
    struct rung_simulation *simulation;
    struct scheduler *scheduler;
    struct rung_source *source;
    uint64_t mark; /* up to which the scheduler has had its allowance */
    struct rung_error *error;
};

/* Seeks, warms, and has the scheduler start where that ends. */
static bool approach(struct run *run, uint64_t mark)
{
    const struct rung_chunks *chunks = run->chunks;
    uint64_t warming = rung_earlier(chunks->options.warmup, mark - chunks->first);
    struct rung_walk *walk = rung_walk_create(run->source, run->error);
    enum rung_walk_end end = RUNG_WALK_FAILED;
    if (walk)
        end = rung_walk_on(walk, mark - warming, RUNG_EVENT_EXIT, &(struct rung_visitor){0},
                           run->error);
    if (end == RUNG_WALK_COUNTED && walk->instructions < mark)
        end = rung_warm(chunks, run->simulation, walk, mark, run->error);
    if (end == RUNG_WALK_COUNTED) {
        run->mark = walk->instructions;
        rung_steering_skip(run->scheduler, run->mark - chunks->origin);
    } else if (end == RUNG_WALK_FINISHED) {
        rung_input_fail(run->error, "%s has become shorter", chunks->workload);
    }
    rung_walk_destroy(walk);
    return end == RUNG_WALK_COUNTED;
}

static char *run_lap(struct run *run, uint64_t mark, bool ends_program)
{
    rung_steering_allow(run->scheduler, mark - run->mark);
    run->mark = mark;
    if (is_interrupted(run->chunks) || rung_lap_run(run->simulation, run->error) != RUNG_LAP_DONE)
        return NULL;
    /* How the program ended and what was passed over are reported once, by the outermost laps. */
    if (!ends_program)
        rung_steering_reopen(run->scheduler);
    char *lap = rung_lap_take(run->simulation, run->error);
    rung_steering_forget_skipped(run->scheduler);
    return lap;
}

static char *run_head(struct run *run, uint64_t start)
{
    const struct rung_chunks *chunks = run->chunks;
    uint64_t head = start - chunks->overlap;
    char *lead_in = approach(run, head - chunks->lead_in) ? run_lap(run, head, false) : NULL;
    bool done = lead_in != NULL;
    free(lead_in);
    return done ? run_lap(run, start, false) : NULL;
}

/* The last chunk goes on as an unbroken run would, through whatever follows its last block. */
static char *run_to_end(struct run *run)
{
    return run_lap(run, run->chunks->first + run->chunks->limit, true);
}

char *rung_chunks_run(const struct rung_chunks *chunks, uint32_t chunk,
                      struct rung_simulation *simulation, struct rung_error *error)
{
    *error = (struct rung_error){0};
    if (chunk >= chunks->options.count || rung_simulation_now(simulation) != 0) {
        rung_input_fail(error, "a chunk needs its number, below %u, and a simulation of its own",
                        chunks->options.count);
        return NULL;
    }
    struct scheduler *scheduler = rung_simulation_unit(simulation, chunks->scheduler);
    struct run run = {.chunks = chunks,
                      .simulation = simulation,
                      .scheduler = scheduler,
                      .source = rung_steering_take_over(scheduler),
                      .mark = chunks->first,
                      .error = error};
    bool is_first = chunk == 0, is_last = chunk + 1 == chunks->options.count;
    uint64_t end = start_of(chunks, chunk + 1);

    char *head = is_first ? NULL : run_head(&run, start_of(chunks, chunk));
    char *body = NULL, *outcome = NULL;
    if (head || is_first)
        body = is_last ? run_to_end(&run) : run_lap(&run, end - chunks->overlap, false);
    char *tail = body && !is_last ? run_lap(&run, end, false) : NULL;
    if (body && (tail || is_last) &&
        asprintf(&outcome, "%s" LAP_SEPARATOR "%s" LAP_SEPARATOR "%s", head ? head : "", body,
                 tail ? tail : "") < 0) {
        outcome = NULL;
        rung_input_no_memory(error);
    }
    free(head);
    free(body);
    free(tail);
    return outcome;
}
