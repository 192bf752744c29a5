/* Joins the units' warmers as their ports are joined, and feeds the core from a recording. */
#include "chunks.h"

#include "../mem/survey.h"
#include "input/input.h"

#include <stdlib.h>

enum {
    BATCH_STEPS = 512
};

struct warming {
    const struct rung_chunks *chunks;
    struct rung_warmed *units;
    const struct rung_warmer *core_warmer;
    struct rung_walk *walk;
    uint64_t mark;
    enum rung_walk_end end;
    struct rung_error *error;
};

bool rung_warmer_find(const struct rung_topology *topology, uint32_t unit,
                      const struct rung_warmer **warmer, struct rung_error *error)
{
    const struct rung_extension *extension = extension_of_type(topology, unit, RUNG_WARMER);
    *warmer = extension ? extension->data : NULL;
    return !extension || extension->size == sizeof **warmer ||
           rung_topology_refuse(topology, unit, NULL, error,
                                "its type's warmer is of another release; build it again");
}

static void ignore(const struct rung_warmed *self, struct rung_access *access)
{
    (void)self;
    (void)access;
}

static bool join_port(struct warming *warming, uint32_t unit, const char *name,
                      struct rung_warmed_port *port)
{
    const struct rung_topology *topology = warming->chunks->topology;
    uint32_t count = rung_topology_port_count(topology, unit, name);
    port->peers = calloc(count + 1, sizeof *port->peers);
    if (!port->peers)
        return rung_input_no_memory(warming->error);
    port->count = count;
    for (uint32_t index = 0; index < count; index++) {
        struct rung_peer peer = rung_topology_receiver(topology, unit, name, index);
        if (peer.unit != RUNG_NONE)
            port->peers[index] = (struct rung_warmed_peer){&warming->units[peer.unit], peer.index};
    }
    return true;
}

static bool join_unit(struct warming *warming, struct rung_simulation *simulation, uint32_t unit)
{
    const struct rung_warmer *warmer;
    if (!rung_warmer_find(warming->chunks->topology, unit, &warmer, warming->error))
        return false;
    struct rung_warmed *warmed = &warming->units[unit];
    *warmed = (struct rung_warmed){
        .unit = rung_simulation_unit(simulation, unit),
        .access = warmer && warmer->access ? warmer->access : ignore,
        .all = warming->units,
        .number = unit,
    };
    if (unit == warming->chunks->core)
        warming->core_warmer = warmer;
    bool done = true;
    for (size_t i = 0; done && warmer && i < RUNG_WARMER_PORTS && warmer->ports[i]; i++)
        done = join_port(warming, unit, warmer->ports[i], &warmed->ports[i]);
    return done;
}

static bool feed_core(void *context, uint32_t thread, const uint64_t *words, size_t count,
                      struct rung_error *error)
{
    (void)thread;
    (void)error;
    const struct warming *warming = context;
    const struct rung_warmed *core = &warming->units[warming->chunks->core];
    const uint64_t *code = warming->walk->source->code;
    struct rung_step steps[BATCH_STEPS];
    for (size_t at = 0; at < count;) {
        size_t used = 0;
        while (at < count && used < BATCH_STEPS) {
            if (rung_is_event(words[at])) {
                at += RUNG_EVENT_WORDS;
                continue;
            }
            const struct rung_block *block = rung_step_block(code, words[at]);
            steps[used++] =
                (struct rung_step){block, words + at + 1, words[at] & RUNG_RECORD_TAKEN_};
            at += rung_step_words(block);
        }
        warming->core_warmer->run(core, steps, used);
    }
    return true;
}

static bool should_stop(void *context)
{
    return is_interrupted(((const struct warming *)context)->chunks);
}

static void walk_to_mark(void *context)
{
    struct warming *warming = context;
    struct rung_visitor visitor = {
        .visit = feed_core, .is_interrupted = should_stop, .context = warming};
    warming->end = rung_walk_on(warming->walk, warming->mark - warming->walk->instructions,
                                RUNG_EVENT_EXIT, &visitor, warming->error);
}

enum rung_walk_end rung_warm(const struct rung_chunks *chunks, struct rung_simulation *simulation,
                             struct rung_walk *walk, uint64_t mark, struct rung_error *error)
{
    uint32_t count = rung_topology_unit_count(chunks->topology);
    struct warming warming = {.chunks = chunks,
                              .units = calloc(count, sizeof *warming.units),
                              .walk = walk,
                              .mark = mark,
                              .error = error};
    if (!warming.units) {
        rung_input_no_memory(error);
        return RUNG_WALK_FAILED;
    }
    bool done = true;
    for (uint32_t unit = 0; done && unit < count; unit++)
        done = join_unit(&warming, simulation, unit);
    done = done && rung_simulation_visit(simulation, walk_to_mark, &warming, error);
    for (uint32_t unit = 0; unit < count; unit++) {
        for (size_t port = 0; port < RUNG_WARMER_PORTS; port++)
            free(warming.units[unit].ports[port].peers);
    }
    free(warming.units);
    return done ? warming.end : RUNG_WALK_FAILED;
}
