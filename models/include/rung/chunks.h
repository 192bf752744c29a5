/*
 * Cuts a recording of one thread into chunks that can be simulated side by side, and merges their
 * statistics into an approximate result. docs/chunks.md has the method.
 */
#ifndef RUNG_CHUNKS_H
#define RUNG_CHUNKS_H

#include <rung/result.h>

#define RUNG_CHUNKS_MAX 100000

struct rung_chunk_options {
    uint32_t count;
    uint64_t warmup;                       /* instructions of functional warming before each */
    bool (*is_interrupted)(void *context); /* asked now and then, by each run; may be NULL */
    void *context;
    RUNG_RESERVED_(4);
};

struct rung_chunks;

/* The topology's cpu.scheduler names the recording, and the part of it. It must outlive this. */
RUNG_API struct rung_chunks *rung_chunks_plan(const struct rung_topology *topology,
                                              const struct rung_chunk_options *options,
                                              struct rung_error *error);
RUNG_API void rung_chunks_destroy(struct rung_chunks *chunks);

/*
 * Simulates a chunk, and returns its outcome as one line of text for the caller to free. The
 * simulation is a new one of the same topology with one thread, and is of no use afterwards.
 * Threads may run different chunks at once. After a pause or an interruption it returns NULL, and
 * the error's kind is RUNG_ERROR_NONE.
 */
RUNG_API char *rung_chunks_run(const struct rung_chunks *chunks, uint32_t chunk,
                               struct rung_simulation *simulation, struct rung_error *error);

/* Takes each chunk's outcome, in order. Valid until the next merge, or until `chunks` is gone. */
RUNG_API struct rung_result *rung_chunks_merge(struct rung_chunks *chunks,
                                               const char *const *outcomes,
                                               struct rung_merge_facts facts,
                                               struct rung_error *error);

#endif
