/*
 * kernel/checkpoint saves and restores a simulation. It may use every other kernel folder, and
 * touches a simulation only while no step runs.
 *
 * A file is a header, two sections in zstd frames and a checksum:
 *
 * - The *origin* says how to start the run again: options, plug-ins, input files and the topology,
 *   all by name. Every later release must be able to read it.
 * - The *state* starts with the cycle. The rest is raw memory, which only the same code can use.
 */
#ifndef RUNG_CHECKPOINT_CONTAINER_H
#define RUNG_CHECKPOINT_CONTAINER_H

#include "checkpoint/bytes.h"

struct rung_sections {
    struct rung_buffer origin; /* plain */
    struct rung_buffer state;  /* still in frames; see items.h */
    uint64_t checksum;
};

/* Appends `plain` as a frame. */
void rung_container_compress(struct rung_buffer *frames, struct rung_slice plain);

/* Takes the first of `frames`, and appends what it holds to `plain`. */
bool rung_container_decompress(struct rung_buffer *plain, struct rung_slice *frames,
                               const char *name, struct rung_error *error);

/* The state's frames go into `file`, which starts out empty, between these two calls. */
void rung_container_begin(struct rung_buffer *file, struct rung_slice origin_frame);
void rung_container_seal(struct rung_buffer *file);

/* Reads a file, but stops early if it is no checkpoint. */
bool rung_container_read(struct rung_buffer *file, const char *path, struct rung_error *error);

/* The caller frees the sections in any case. */
bool rung_container_unpack(struct rung_sections *sections, struct rung_slice file, const char *name,
                           struct rung_error *error);

/* Sets an input error, and returns false. */
bool rung_container_corrupt(const char *name, const char *cause, struct rung_error *error);

#endif
