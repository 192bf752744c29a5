/* Puts the chunks' outcomes together. */
#include "chunks.h"

#include "input/input.h"

#include <stdlib.h>
#include <string.h>

struct laps {
    char *head; /* owns all three */
    const char *body, *tail;
};

static bool split(const char *outcome, struct laps *laps, struct rung_error *error)
{
    char *rest = strdup(outcome);
    if (!rest)
        return rung_input_no_memory(error);
    laps->head = strsep(&rest, LAP_SEPARATOR);
    laps->body = strsep(&rest, LAP_SEPARATOR);
    laps->tail = rest;
    return rest || rung_input_fail(error, "a chunk's outcome is cut short");
}

/* The estimate lets what differs in the overlap go on differing through the whole chunk. */
static bool add_chunk(struct rung_chunks *chunks, uint32_t chunk, const struct laps *laps,
                      const struct laps *before, struct rung_error *error)
{
    struct rung_merger *merger = chunks->merger;
    double scale = (double)chunk_length(chunks) / (double)chunks->overlap;
    return (chunk == 0 || rung_merger_compare(merger, before->tail, laps->head, scale, error)) &&
           rung_merger_add(merger, laps->body, error) &&
           (chunk + 1 == chunks->options.count || rung_merger_add(merger, laps->tail, error));
}

struct rung_result *rung_chunks_merge(struct rung_chunks *chunks, const char *const *outcomes,
                                      struct rung_merge_facts facts, struct rung_error *error)
{
    rung_merger_destroy(chunks->merger);
    chunks->merger = rung_merger_create(chunks->topology, error);
    bool done = chunks->merger != NULL;
    struct laps before = {0};
    for (uint32_t chunk = 0; done && chunk < chunks->options.count; chunk++) {
        struct laps laps = {0};
        done =
            split(outcomes[chunk], &laps, error) && add_chunk(chunks, chunk, &laps, &before, error);
        free(before.head);
        before = laps;
    }
    free(before.head);
    struct rung_approximation approximation = {.chunks = chunks->options.count,
                                               .warmup = chunks->options.warmup,
                                               .overlap = chunks->overlap};
    return done ? rung_merger_result(chunks->merger, approximation, facts, error) : NULL;
}
