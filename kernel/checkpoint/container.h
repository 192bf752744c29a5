/*
 * kernel/checkpoint saves and restores a simulation. It may use every other kernel folder, and
 * touches a simulation only while no step runs.
 *
 * A file is a header, two zstd frames and a checksum:
 *
 * - The *origin* says how to start the run again: options, plug-ins, input files and the topology,
 *   all by name. Every later release must be able to read it.
 * - The *state* starts with the cycle. The rest is raw memory, which only the same code can use.
 */
#ifndef RUNG_CHECKPOINT_CONTAINER_H
#define RUNG_CHECKPOINT_CONTAINER_H

#include "checkpoint/bytes.h"

struct rung_sections {
    struct rung_buffer origin, state;
};

/* Appends `plain` as a frame. */
void rung_container_compress(struct rung_buffer *frames, struct rung_slice plain);

/* Fills the empty `file` from the origin's frame and the plain state. */
void rung_container_pack(struct rung_buffer *file, struct rung_slice origin_frame,
                         struct rung_slice state);

/* Reads a file, but stops early if it is no checkpoint. */
bool rung_container_read(struct rung_buffer *file, const char *path, struct rung_error *error);

/* The caller frees the sections in any case. */
bool rung_container_unpack(struct rung_sections *sections, struct rung_slice file, const char *name,
                           struct rung_error *error);

/* Sets an input error, and returns false. */
bool rung_container_corrupt(const char *name, const char *cause, struct rung_error *error);

#endif
