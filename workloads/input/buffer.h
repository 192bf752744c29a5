/* The state behind input.h. */
#ifndef WORKLOADS_INPUT_BUFFER_H
#define WORKLOADS_INPUT_BUFFER_H

#include "input.h"

#include <rung/internal/unicode.h>

enum {
    RUNG_INPUT_CAPACITY = 2 * RUNG_INPUT_PIECE_MAX
};

struct rung_input {
    char *next, *end; /* the unread bytes of `bytes`; a NUL follows them */
    struct rung_input_position position;
    const char *line; /* the last one */
    size_t line_size; /* 0 once the buffer may have moved */
    char *decoded;    /* room for a line of a UTF-16 file */
    enum rung_encoding encoding;
    size_t mark_size; /* of the byte-order mark */
    bool has_ended, is_regular;
    int descriptor;
    struct rung_gzip *gzip; /* feeds `archive` */
    struct archive *archive;
    char *path;
    char bytes[RUNG_INPUT_CAPACITY + 1];
};

static inline size_t rung_input_buffered(const struct rung_input *input)
{
    return (size_t)(input->end - input->next);
}

static inline void rung_input_advance(struct rung_input *input, size_t size)
{
    input->next += size;
    input->position.offset += size;
}

/* Buffers at least `size` bytes, or all that are left. It may move them. */
bool rung_input_fill(struct rung_input *input, size_t size, struct rung_error *error);

#endif
