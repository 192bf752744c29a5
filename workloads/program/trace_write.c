#include "input/input.h"
#include "packing.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>
#include <zstd.h>

enum {
    LEVEL = 3
};

struct open_chunk {
    uint64_t *words;
    uint32_t count;
};

struct rung_trace_writer {
    FILE *file;
    uint64_t offset;
    const uint64_t *code;
    ZSTD_CCtx *compressor;
    struct rung_chunk_entry *index;
    size_t chunk_count, index_room;
    uint32_t thread_count;
    struct rung_packing packing;
    struct rung_thread_start starts[RUNG_PROGRAM_THREADS_MAX];
    struct open_chunk chunks[RUNG_PROGRAM_THREADS_MAX];
};

static void put(struct rung_trace_writer *writer, const void *bytes, size_t size)
{
    (void)fwrite(bytes, 1, size, writer->file);
    writer->offset += size;
}

static bool put_frame(struct rung_trace_writer *writer, const void *bytes, size_t size,
                      struct rung_frame_place *place, struct rung_error *error)
{
    size_t room = ZSTD_compressBound(size);
    void *frame = malloc(room);
    size_t packed = frame ? ZSTD_compress2(writer->compressor, frame, room, bytes, size) : 0;
    bool done = frame && !ZSTD_isError(packed);
    if (done) {
        *place = (struct rung_frame_place){writer->offset, packed};
        put(writer, frame, packed);
    }
    free(frame);
    return done || rung_input_no_memory(error);
}

struct rung_trace_writer *rung_trace_writer_create(FILE *file, const uint64_t *code,
                                                   struct rung_error *error)
{
    struct rung_trace_writer *writer = calloc(1, sizeof *writer);
    if (writer)
        writer->compressor = ZSTD_createCCtx();
    if (!writer || !writer->compressor) {
        free(writer);
        rung_input_no_memory(error);
        return NULL;
    }
    ZSTD_CCtx_setParameter(writer->compressor, ZSTD_c_compressionLevel, LEVEL);
    ZSTD_CCtx_setParameter(writer->compressor, ZSTD_c_checksumFlag, 1);
    writer->file = file;
    writer->code = code;
    struct rung_trace_header header = {RUNG_TRACE_MAGIC, RUNG_TRACE_VERSION};
    put(writer, &header, sizeof header);
    return writer;
}

void rung_trace_writer_destroy(struct rung_trace_writer *writer)
{
    if (!writer)
        return;
    for (uint32_t thread = 0; thread < writer->thread_count; thread++)
        free(writer->chunks[thread].words);
    ZSTD_freeCCtx(writer->compressor);
    free(writer->index);
    free(writer);
}

static bool note_thread(struct rung_trace_writer *writer, uint32_t thread, struct rung_error *error)
{
    if (thread >= RUNG_PROGRAM_THREADS_MAX)
        return rung_input_fail(error, "a recording holds at most %d threads",
                               RUNG_PROGRAM_THREADS_MAX);
    if (thread >= writer->thread_count)
        writer->thread_count = thread + 1;
    return true;
}

bool rung_trace_writer_start(struct rung_trace_writer *writer, uint32_t thread,
                             struct rung_thread_start start, struct rung_error *error)
{
    if (!note_thread(writer, thread, error))
        return false;
    writer->starts[thread] = start;
    return true;
}

static bool put_chunk(struct rung_trace_writer *writer, uint32_t thread, struct rung_error *error)
{
    if (writer->chunk_count == writer->index_room) {
        size_t room = 2 * writer->index_room + 64;
        void *index = reallocarray(writer->index, room, sizeof *writer->index);
        if (!index)
            return rung_input_no_memory(error);
        writer->index = index;
        writer->index_room = room;
    }
    struct open_chunk *chunk = &writer->chunks[thread];
    struct rung_chunk_entry *entry = &writer->index[writer->chunk_count++];
    *entry = (struct rung_chunk_entry){.thread = thread, .words = chunk->count};
    chunk->count = 0;
    size_t cells = rung_pack(&writer->packing, writer->code, chunk->words, entry);
    return put_frame(writer, writer->packing.cells, cells * sizeof(uint32_t), &entry->frame, error);
}

bool rung_trace_writer_add(struct rung_trace_writer *writer, uint32_t thread, const uint64_t *words,
                           size_t count, struct rung_error *error)
{
    if (!note_thread(writer, thread, error))
        return false;
    struct open_chunk *chunk = &writer->chunks[thread];
    if (!chunk->words)
        chunk->words = malloc(RUNG_CHUNK_ROOM * sizeof *chunk->words);
    if (!chunk->words)
        return rung_input_no_memory(error);
    while (count) {
        size_t taken = chunk->count + count <= RUNG_CHUNK_WORDS ? count : 0;
        while (taken < count && chunk->count + taken < RUNG_CHUNK_WORDS) {
            uint64_t word = words[taken];
            taken += rung_is_event(word) ? RUNG_EVENT_WORDS
                                         : rung_step_words(rung_step_block(writer->code, word));
        }
        memcpy(chunk->words + chunk->count, words, taken * sizeof *words);
        chunk->count += (uint32_t)taken;
        words += taken;
        count -= taken;
        if (chunk->count >= RUNG_CHUNK_WORDS && !put_chunk(writer, thread, error))
            return false;
    }
    return true;
}

bool rung_trace_writer_flush(struct rung_trace_writer *writer, uint32_t thread,
                             struct rung_error *error)
{
    struct open_chunk *chunk = &writer->chunks[thread];
    bool done = !chunk->count || put_chunk(writer, thread, error);
    free(chunk->words);
    chunk->words = NULL;
    return done;
}

static int by_thread(const void *one, const void *other)
{
    const struct rung_chunk_entry *a = one, *b = other;
    if (a->thread != b->thread)
        return a->thread < b->thread ? -1 : 1;
    return (a->frame.offset > b->frame.offset) - (a->frame.offset < b->frame.offset);
}

bool rung_trace_writer_finish(struct rung_trace_writer *writer, struct rung_trace_trailer trailer,
                              struct rung_error *error)
{
    for (uint32_t thread = 0; thread < writer->thread_count; thread++) {
        if (!rung_trace_writer_flush(writer, thread, error))
            return false;
    }
    if (writer->chunk_count)
        qsort(writer->index, writer->chunk_count, sizeof *writer->index, by_thread);
    trailer.chunk_count = writer->chunk_count;
    if (!put_frame(writer, writer->code, trailer.code_words * sizeof(uint64_t), &trailer.code,
                   error) ||
        !put_frame(writer, writer->starts, trailer.thread_count * sizeof *writer->starts,
                   &trailer.starts, error) ||
        !put_frame(writer, writer->index, writer->chunk_count * sizeof *writer->index,
                   &trailer.index, error))
        return false;
    trailer.checksum = XXH3_64bits(&trailer, offsetof(struct rung_trace_trailer, checksum));
    memcpy(trailer.magic, RUNG_TRACE_END_MAGIC, sizeof trailer.magic);
    put(writer, &trailer, sizeof trailer);
    return true;
}
