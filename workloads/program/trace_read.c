/*
 * A recording as a source. An unpacked chunk never changes, so readers can share it: each thread's
 * latest is kept, and a thread that moves to another core does not have its chunk unpacked again.
 */
#include "input/input.h"
#include "trace_file.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct chunk {
    atomic_uint users;
    const struct rung_chunk_entry *entry;
    uint64_t words[RUNG_CHUNK_ROOM];
};

struct recorded_thread {
    const struct rung_chunk_entry *entries;
    uint64_t entry_count;
    struct chunk *latest;
};

/* Lent to one reader at a time, so that a thousand cores need only as many as there are workers. */
struct unpacker {
    struct unpacker *next;
    ZSTD_DCtx *context;
    struct rung_packing packing;
};

struct trace {
    struct rung_source source;
    struct rung_trace_file file;
    struct recorded_thread *threads;
    pthread_mutex_t lock; /* over `spare` and each `latest` */
    struct unpacker *spare;
};

static void let_go(struct chunk *chunk)
{
    if (chunk && atomic_fetch_sub(&chunk->users, 1) == 1)
        free(chunk);
}

static struct unpacker *borrow_unpacker(struct trace *trace)
{
    pthread_mutex_lock(&trace->lock);
    struct unpacker *unpacker = trace->spare;
    if (unpacker)
        trace->spare = unpacker->next;
    pthread_mutex_unlock(&trace->lock);
    if (!unpacker && (unpacker = calloc(1, sizeof *unpacker)))
        unpacker->context = ZSTD_createDCtx();
    return unpacker;
}

static bool unpack(struct trace *trace, struct chunk *chunk, struct rung_error *error)
{
    struct unpacker *unpacker = borrow_unpacker(trace);
    if (!unpacker)
        return rung_input_no_memory(error);
    bool done = rung_trace_file_unpack(&trace->file, chunk->entry, unpacker->context,
                                       &unpacker->packing, chunk->words, error);
    pthread_mutex_lock(&trace->lock);
    unpacker->next = trace->spare;
    trace->spare = unpacker;
    pthread_mutex_unlock(&trace->lock);
    return done;
}

static void set_latest(struct trace *trace, uint32_t thread, struct chunk *chunk)
{
    pthread_mutex_lock(&trace->lock);
    struct chunk *older = trace->threads[thread].latest;
    trace->threads[thread].latest = chunk;
    pthread_mutex_unlock(&trace->lock);
    let_go(older);
}

static struct chunk *acquire(struct trace *trace, const struct rung_chunk_entry *entry,
                             struct rung_error *error)
{
    pthread_mutex_lock(&trace->lock);
    struct chunk *chunk = trace->threads[entry->thread].latest;
    bool is_kept = chunk && chunk->entry == entry;
    if (is_kept)
        atomic_fetch_add(&chunk->users, 1);
    pthread_mutex_unlock(&trace->lock);
    if (is_kept)
        return chunk;

    /* Freed first, its memory comes back from malloc() while the host still has it cached. */
    set_latest(trace, entry->thread, NULL);
    chunk = malloc(sizeof *chunk);
    if (!chunk) {
        rung_input_no_memory(error);
        return NULL;
    }
    atomic_init(&chunk->users, 2);
    chunk->entry = entry;
    if (!unpack(trace, chunk, error)) {
        free(chunk);
        return NULL;
    }
    set_latest(trace, entry->thread, chunk);
    return chunk;
}

/* The chunk with the next record, or NULL at the thread's end. */
static const struct rung_chunk_entry *settle(const struct trace *trace, uint32_t number,
                                             struct rung_place *place)
{
    const struct recorded_thread *thread = &trace->threads[number];
    if (place->piece < thread->entry_count && place->at >= thread->entries[place->piece].words)
        *place = (struct rung_place){place->piece + 1, 0};
    return place->piece < thread->entry_count ? &thread->entries[place->piece] : NULL;
}

static void drop(struct rung_source *source, struct rung_source_cursor *cursor)
{
    (void)source;
    let_go(cursor->held);
    cursor->held = NULL;
}

static enum rung_supply read_piece(struct rung_source *source, struct rung_source_cursor *cursor,
                                   uint32_t thread, struct rung_place *place,
                                   struct rung_piece *piece, struct rung_error *error)
{
    struct trace *trace = (struct trace *)source;
    const struct rung_chunk_entry *entry = settle(trace, thread, place);
    if (!entry) {
        drop(source, cursor);
        set_latest(trace, thread, NULL);
        return RUNG_SUPPLY_END;
    }
    struct chunk *chunk = cursor->held;
    if (!chunk || chunk->entry != entry) {
        drop(source, cursor);
        cursor->held = chunk = acquire(trace, entry, error);
    }
    if (!chunk)
        return RUNG_SUPPLY_FAILED;
    *piece = (struct rung_piece){chunk->words, entry->words};
    return RUNG_SUPPLY_READY;
}

static bool pass(struct rung_source *source, uint32_t thread, struct rung_place *place,
                 uint64_t most_instructions, struct rung_piece_summary *summary)
{
    const struct rung_chunk_entry *entry = settle((struct trace *)source, thread, place);
    if (!entry || place->at || entry->events || entry->summary.instructions > most_instructions)
        return false;
    *summary = entry->summary;
    place->piece++;
    return true;
}

static void destroy(struct rung_source *source)
{
    struct trace *trace = (struct trace *)source;
    for (uint64_t thread = 0; trace->threads && thread < trace->file.trailer.thread_count; thread++)
        let_go(trace->threads[thread].latest);
    for (struct unpacker *unpacker = trace->spare, *next; unpacker; unpacker = next) {
        next = unpacker->next;
        ZSTD_freeDCtx(unpacker->context);
        free(unpacker);
    }
    pthread_mutex_destroy(&trace->lock);
    free(trace->threads);
    rung_trace_file_close(&trace->file);
    free(trace);
}

static bool list_threads(struct trace *trace, struct rung_error *error)
{
    const struct rung_trace_file *file = &trace->file;
    trace->threads = calloc(file->trailer.thread_count, sizeof *trace->threads);
    if (!trace->threads)
        return rung_input_no_memory(error);
    for (uint64_t i = 0; i < file->trailer.chunk_count; i++) {
        struct recorded_thread *thread = &trace->threads[file->index[i].thread];
        if (!thread->entry_count++)
            thread->entries = &file->index[i];
    }
    return true;
}

struct rung_source *rung_trace_open(const char *path, struct rung_error *error)
{
    static const struct rung_source_calls calls = {
        .read = read_piece, .pass = pass, .drop = drop, .destroy = destroy};
    struct trace *trace = calloc(1, sizeof *trace);
    if (!trace) {
        rung_input_no_memory(error);
        return NULL;
    }
    pthread_mutex_init(&trace->lock, NULL);
    if (!rung_trace_file_open(&trace->file, path, error) || !list_threads(trace, error)) {
        destroy(&trace->source);
        return NULL;
    }
    trace->source = (struct rung_source){
        .calls = &calls,
        .code = trace->file.code,
        .code_words = &trace->file.trailer.code_words,
        .stack_pointer = (uint8_t)trace->file.trailer.stack_pointer,
        .is_region = trace->file.trailer.is_region,
        .start_count = (uint32_t)trace->file.trailer.thread_count,
        .starts = trace->file.starts,
        .fate = trace->file.trailer.fate,
    };
    return &trace->source;
}
