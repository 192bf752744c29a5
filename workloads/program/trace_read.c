/*
 * A recording as a source. An unpacked chunk never changes, so readers can share it: each thread's
 * latest is kept, and a thread that moves to another core does not have its chunk unpacked again.
 */
#include "input/input.h"
#include "packing.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>
#include <zstd.h>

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
    char *path;
    int descriptor;
    uint64_t size;
    struct rung_trace_trailer trailer;
    uint64_t *code;
    uint8_t *step_words;
    struct rung_thread_start *starts;
    struct rung_chunk_entry *index;
    struct recorded_thread *threads;
    pthread_mutex_t lock; /* over `spare` and each `latest` */
    struct unpacker *spare;
};

static bool fail_at(const struct trace *trace, uint64_t offset, const char *cause,
                    struct rung_error *error)
{
    rung_input_fail(error, "%s: byte %" PRIu64 ": %s", trace->path, offset, cause);
    return false;
}

static bool damaged(const struct trace *trace, uint64_t offset, struct rung_error *error)
{
    return fail_at(trace, offset, "the recording is damaged", error);
}

static bool cut_short(const struct trace *trace, uint64_t offset, struct rung_error *error)
{
    return fail_at(trace, offset, "the recording is cut short", error);
}

static bool read_at(const struct trace *trace, void *bytes, size_t size, uint64_t offset,
                    struct rung_error *error)
{
    for (size_t done = 0; done < size;) {
        ssize_t got =
            pread(trace->descriptor, (char *)bytes + done, size - done, (off_t)(offset + done));
        if (got == 0)
            return cut_short(trace, offset + done, error);
        if (got < 0 && errno != EINTR)
            return fail_at(trace, offset + done, strerror(errno), error);
        done += got > 0 ? (size_t)got : 0;
    }
    return true;
}

static bool is_in_file(const struct trace *trace, struct rung_frame_place place)
{
    return place.size && place.size <= trace->size && place.offset <= trace->size - place.size;
}

/* `*size` is the room in `bytes`, and becomes what the frame held. `context` may be NULL. */
static bool read_frame(const struct trace *trace, ZSTD_DCtx *context, struct rung_frame_place place,
                       void *bytes, size_t *size, struct rung_error *error)
{
    if (!is_in_file(trace, place))
        return damaged(trace, place.offset, error);
    void *frame = malloc(place.size);
    if (!frame)
        return rung_input_no_memory(error);
    bool done = read_at(trace, frame, place.size, place.offset, error);
    if (done)
        *size = context ? ZSTD_decompressDCtx(context, bytes, *size, frame, place.size)
                        : ZSTD_decompress(bytes, *size, frame, place.size);
    free(frame);
    return done && (!ZSTD_isError(*size) || damaged(trace, place.offset, error));
}

/* Before memory is taken for them: whether the frame says that it holds so many bytes, and can. */
static bool check_claim(const struct trace *trace, struct rung_frame_place place, size_t size,
                        struct rung_error *error)
{
    enum {
        HEADER_BYTES_MAX = 18,
        RATIO_MAX = 1 << 15 /* a block of 128 KiB takes at least 4 bytes */
    };
    char header[HEADER_BYTES_MAX];
    size_t length = place.size < sizeof header ? place.size : sizeof header;
    if (!is_in_file(trace, place) || size / RATIO_MAX > place.size)
        return damaged(trace, place.offset, error);
    return read_at(trace, header, length, place.offset, error) &&
           (ZSTD_getFrameContentSize(header, length) == size ||
            damaged(trace, place.offset, error));
}

static void *read_table(const struct trace *trace, struct rung_frame_place place, size_t count,
                        size_t item_size, struct rung_error *error)
{
    size_t size = count * item_size;
    if (!check_claim(trace, place, size, error))
        return NULL;
    void *table = calloc(count + 1, item_size);
    if (!table)
        rung_input_no_memory(error);
    else if (read_frame(trace, NULL, place, table, &size, error) &&
             (size == count * item_size || damaged(trace, place.offset, error)))
        return table;
    free(table);
    return NULL;
}

static bool read_ends(struct trace *trace, struct rung_error *error)
{
    struct rung_trace_header header;
    struct rung_trace_trailer *trailer = &trace->trailer;
    if (!read_at(trace, &header, sizeof header, 0, error))
        return false;
    if (memcmp(header.magic, RUNG_TRACE_MAGIC, sizeof header.magic) != 0)
        return fail_at(trace, 0, "a recording is read in place; unpack this one first", error);
    if (header.version != RUNG_TRACE_VERSION)
        return rung_input_fail(error,
                               "%s: byte 8: the recording has format %" PRIu64
                               ", and this release reads format %d",
                               trace->path, header.version, RUNG_TRACE_VERSION);
    if (trace->size < sizeof header + sizeof *trailer)
        return cut_short(trace, trace->size, error);
    uint64_t offset = trace->size - sizeof *trailer;
    if (!read_at(trace, trailer, sizeof *trailer, offset, error))
        return false;
    if (memcmp(trailer->magic, RUNG_TRACE_END_MAGIC, sizeof trailer->magic) != 0)
        return cut_short(trace, trace->size, error);
    if (trailer->checksum != XXH3_64bits(trailer, offsetof(struct rung_trace_trailer, checksum)) ||
        trailer->code_words > RUNG_CODE_WORDS_MAX || !trailer->thread_count ||
        trailer->thread_count > RUNG_PROGRAM_THREADS_MAX || trailer->chunk_count > trace->size)
        return damaged(trace, offset, error);
    return true;
}

static bool read_code(struct trace *trace, struct rung_error *error)
{
    uint64_t words = trace->trailer.code_words;
    trace->code = read_table(trace, trace->trailer.code, words, sizeof *trace->code, error);
    if (!trace->code)
        return false;
    trace->step_words = calloc(words + 1, 1);
    if (!trace->step_words)
        return rung_input_no_memory(error);
    for (uint64_t place = 0; place < words;) {
        const struct rung_block *block = rung_block_at(trace->code, place);
        if (!rung_block_is_sound(block, words - place))
            return damaged(trace, trace->trailer.code.offset, error);
        trace->step_words[place] = (uint8_t)rung_step_words(block);
        place += rung_block_words(block);
    }
    return true;
}

static bool read_threads(struct trace *trace, struct rung_error *error)
{
    const struct rung_trace_trailer *trailer = &trace->trailer;
    trace->starts =
        read_table(trace, trailer->starts, trailer->thread_count, sizeof *trace->starts, error);
    if (!trace->starts)
        return false;
    for (uint64_t thread = 0; thread < trailer->thread_count; thread++) {
        if (trace->starts[thread].state > RUNG_THREAD_EXITED)
            return damaged(trace, trailer->starts.offset, error);
    }
    trace->threads = calloc(trailer->thread_count + 1, sizeof *trace->threads);
    return trace->threads || rung_input_no_memory(error);
}

static bool read_index(struct trace *trace, struct rung_error *error)
{
    const struct rung_trace_trailer *trailer = &trace->trailer;
    trace->index =
        read_table(trace, trailer->index, trailer->chunk_count, sizeof *trace->index, error);
    if (!trace->index)
        return false;
    for (uint64_t i = 0; i < trailer->chunk_count; i++) {
        const struct rung_chunk_entry *entry = &trace->index[i];
        if (entry->thread >= trailer->thread_count || (i && entry->thread < entry[-1].thread) ||
            !entry->words || entry->words > RUNG_CHUNK_ROOM)
            return damaged(trace, trailer->index.offset, error);
        struct recorded_thread *thread = &trace->threads[entry->thread];
        if (!thread->entry_count++)
            thread->entries = entry;
    }
    return true;
}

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
    const struct rung_chunk_entry *entry = chunk->entry;
    struct rung_known_code known = {trace->code, trace->trailer.code_words, trace->step_words,
                                    trace->source.start_count};
    size_t size = RUNG_PACKED_ROOM * sizeof(uint32_t);
    bool done =
        read_frame(trace, unpacker->context, entry->frame, unpacker->packing.cells, &size, error) &&
        (rung_unpack(&unpacker->packing, size / sizeof(uint32_t), &known, chunk->words,
                     entry->words) ||
         damaged(trace, entry->frame.offset, error));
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
    for (uint64_t thread = 0; trace->threads && thread < trace->trailer.thread_count; thread++)
        let_go(trace->threads[thread].latest);
    for (struct unpacker *unpacker = trace->spare, *next; unpacker; unpacker = next) {
        next = unpacker->next;
        ZSTD_freeDCtx(unpacker->context);
        free(unpacker);
    }
    if (trace->descriptor >= 0)
        close(trace->descriptor);
    pthread_mutex_destroy(&trace->lock);
    free(trace->threads);
    free(trace->index);
    free(trace->starts);
    free(trace->step_words);
    free(trace->code);
    free(trace->path);
    free(trace);
}

static bool load(struct trace *trace, const char *path, struct rung_error *error)
{
    struct stat status;
    trace->descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (trace->descriptor < 0 || fstat(trace->descriptor, &status) != 0)
        return rung_input_fail(error, "%s: %s", path, strerror(errno));
    trace->size = (uint64_t)status.st_size;
    trace->path = strdup(path);
    if (!trace->path)
        return rung_input_no_memory(error);
    return read_ends(trace, error) && read_code(trace, error) && read_threads(trace, error) &&
           read_index(trace, error);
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
    if (!load(trace, path, error)) {
        destroy(&trace->source);
        return NULL;
    }
    trace->source = (struct rung_source){
        .calls = &calls,
        .code = trace->code,
        .code_words = &trace->trailer.code_words,
        .stack_pointer = (uint8_t)trace->trailer.stack_pointer,
        .is_region = trace->trailer.is_region,
        .start_count = (uint32_t)trace->trailer.thread_count,
        .starts = trace->starts,
        .fate = trace->trailer.fate,
    };
    return &trace->source;
}
