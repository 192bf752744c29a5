/*
 * models/chunks simulates a recording in chunks. It steers the cpu.scheduler from outside, between
 * laps. One chunk's simulation goes through these stretches, of which all but the first are laps:
 *
 *     warming | lead-in | head | body | tail
 *                              |<- counts ->|
 *
 * The head has the same instructions as the tail of the chunk before, which has run for much longer
 * by then. What differs between the two is the error that the warm-up leaves.
 *
 * A *mark* counts instructions from the start of the recording. A stretch ends with the block that
 * reaches its mark, wherever it began, so the chunks meet exactly.
 */
#ifndef MODELS_CHUNKS_CHUNKS_H
#define MODELS_CHUNKS_CHUNKS_H

#include "program/walk.h"

#include <rung/chunks.h>
#include <rung/internal/laps.h>
#include <rung/warming.h>

/* Between the head, body and tail in an outcome. The first has no head, and the last no tail. */
#define LAP_SEPARATOR ";"

struct rung_chunks {
    const struct rung_topology *topology;
    struct rung_chunk_options options;
    uint32_t scheduler, core;
    const char *workload;
    uint64_t limit;       /* the scheduler's `max_instructions`, or RUNG_CYCLE_MAX */
    uint64_t origin;      /* the mark from which the scheduler counts its fast-forward */
    uint64_t first, last; /* the marks of the whole */
    uint64_t overlap, lead_in;
    struct rung_merger *merger;
};

/* About how many instructions each chunk has. */
static inline uint64_t chunk_length(const struct rung_chunks *chunks)
{
    return (chunks->last - chunks->first) / chunks->options.count;
}

static inline uint64_t start_of(const struct rung_chunks *chunks, uint32_t chunk)
{
    __uint128_t length = chunks->last - chunks->first;
    return chunks->first + (uint64_t)(length * chunk / chunks->options.count);
}

static inline bool is_interrupted(const struct rung_chunks *chunks)
{
    const struct rung_chunk_options *options = &chunks->options;
    return options->is_interrupted && options->is_interrupted(options->context);
}

/* warming.c. Sets `*warmer` to NULL if the unit's type has none. */
bool rung_warmer_find(const struct rung_topology *topology, uint32_t unit,
                      const struct rung_warmer **warmer, struct rung_error *error);

/* Takes the walk on to `mark`, and passes its instructions through the core. */
enum rung_walk_end rung_warm(const struct rung_chunks *chunks, struct rung_simulation *simulation,
                             struct rung_walk *walk, uint64_t mark, struct rung_error *error);

#endif
