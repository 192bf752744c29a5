/*
 * Rung's recordings. All numbers are little-endian.
 *
 *   header | chunks | code | thread starts | index | trailer
 *
 * Each part between header and trailer is a zstd frame with a checksum. A chunk is a piece of one
 * thread's stream and needs no other, so a reader can start at any. The index lists the chunks
 * thread by thread.
 */
#ifndef WORKLOADS_PROGRAM_TRACE_H
#define WORKLOADS_PROGRAM_TRACE_H

#include "source.h"

#define RUNG_TRACE_MAGIC "RUNGPROG"
#define RUNG_TRACE_END_MAGIC "RUNGEND\n"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "traces are read and written in place");

enum {
    RUNG_TRACE_MAGIC_SIZE = 8,
    RUNG_TRACE_VERSION = 2,
    /* No record starts beyond this. With a quarter of it, SQLite's recordings double in size. */
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
    RUNG_CHUNK_WORDS = 1 << 5, /* so that a fuzzer's inputs span several */
#else
    RUNG_CHUNK_WORDS = 1 << 17,
#endif
    RUNG_CHUNK_ROOM = RUNG_CHUNK_WORDS + RUNG_RECORD_WORDS_MAX,
    RUNG_PACKED_ROOM = 3 * RUNG_CHUNK_ROOM, /* in 32-bit cells */
};

struct rung_trace_header {
    char magic[RUNG_TRACE_MAGIC_SIZE];
    uint64_t version;
};

struct rung_frame_place {
    uint64_t offset, size;
};

struct rung_chunk_entry {
    struct rung_frame_place frame;
    uint32_t thread, words, events;
    struct rung_piece_summary summary;
    uint32_t unused;
};

struct rung_trace_trailer {
    struct rung_frame_place code, starts, index;
    uint64_t code_words, thread_count, chunk_count;
    uint32_t stack_pointer, is_region;
    struct rung_fate fate;
    uint64_t checksum; /* XXH3 of the members above */
    char magic[RUNG_TRACE_MAGIC_SIZE];
};

/* Files hold these public structs as they lie in memory. */
_Static_assert(sizeof(struct rung_fate) == 16 && sizeof(struct rung_block) == 24 &&
                   sizeof(struct rung_uop) == 12 && sizeof(struct rung_block_access) == 4,
               "a change of these needs a new RUNG_TRACE_VERSION, and a reader of the old");

struct rung_source *rung_trace_open(const char *path, struct rung_error *error);

struct rung_trace_writer;

/* `code` must keep its address. A failure to write is left for ferror() to tell. */
struct rung_trace_writer *rung_trace_writer_create(FILE *file, const uint64_t *code,
                                                   struct rung_error *error);
void rung_trace_writer_destroy(struct rung_trace_writer *writer);

/* Threads that are not named are unborn. */
bool rung_trace_writer_start(struct rung_trace_writer *writer, uint32_t thread,
                             struct rung_thread_start start, struct rung_error *error);

/* Appends whole records to a thread's stream. */
bool rung_trace_writer_add(struct rung_trace_writer *writer, uint32_t thread, const uint64_t *words,
                           size_t count, struct rung_error *error);

/* Writes out the thread's open chunk, and frees its memory. */
bool rung_trace_writer_flush(struct rung_trace_writer *writer, uint32_t thread,
                             struct rung_error *error);

/* Fills in the places, `chunk_count`, `checksum` and `magic` of `trailer`. */
bool rung_trace_writer_finish(struct rung_trace_writer *writer, struct rung_trace_trailer trailer,
                              struct rung_error *error);

#endif
