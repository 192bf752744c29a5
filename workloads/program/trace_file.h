/* An open recording: its tables, read and checked, and a way to its chunks. */
#ifndef WORKLOADS_PROGRAM_TRACE_FILE_H
#define WORKLOADS_PROGRAM_TRACE_FILE_H

#include "packing.h"

#include <zstd.h>

struct rung_trace_file {
    char *path;
    int descriptor;
    uint64_t size;
    struct rung_trace_trailer trailer;
    uint64_t *code;
    uint8_t *step_words;
    struct rung_thread_start *starts;
    struct rung_chunk_entry *index;
};

/* Close it after a failure too. */
bool rung_trace_file_open(struct rung_trace_file *file, const char *path, struct rung_error *error);
void rung_trace_file_close(struct rung_trace_file *file);

/* Threads may call it at once, each with a `context`, which may be NULL, and a `packing` of its
 * own. */
bool rung_trace_file_unpack(const struct rung_trace_file *file,
                            const struct rung_chunk_entry *entry, ZSTD_DCtx *context,
                            struct rung_packing *packing, uint64_t words[RUNG_CHUNK_ROOM],
                            struct rung_error *error);

#endif
