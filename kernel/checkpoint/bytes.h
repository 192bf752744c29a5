/*
 * Little-endian numbers, texts and sized pieces in memory. Both directions remember their first
 * fault and are harmless after it, so a caller checks once, at the end.
 */
#ifndef RUNG_CHECKPOINT_BYTES_H
#define RUNG_CHECKPOINT_BYTES_H

#include <rung/base.h>

/* All zero is empty. Its owner frees `bytes`. */
struct rung_buffer {
    unsigned char *bytes;
    size_t size, capacity;
    bool has_failed; /* memory ran out */
};

/* Returns `size` more bytes for the caller to fill, or NULL. */
void *rung_buffer_extend(struct rung_buffer *buffer, size_t size);
void rung_put_bytes(struct rung_buffer *buffer, const void *bytes, size_t size);
/* Seven bits a byte, lowest first; the top bit says that more follow. */
void rung_put_number(struct rung_buffer *buffer, uint64_t number);
void rung_put_piece(struct rung_buffer *buffer, const void *bytes, size_t size);
void rung_put_text(struct rung_buffer *buffer, const char *text);

/* What is left to read. */
struct rung_slice {
    const unsigned char *bytes;
    size_t size;
    bool has_failed; /* something was cut short or out of range */
};

/* After a fault these return NULL, 0, an empty slice and "". */
const void *rung_get_bytes(struct rung_slice *slice, size_t size);
uint64_t rung_get_number(struct rung_slice *slice);
uint64_t rung_get_at_most(struct rung_slice *slice, uint64_t most);
struct rung_slice rung_get_piece(struct rung_slice *slice);
const char *rung_get_text(struct rung_slice *slice);

static inline struct rung_slice rung_slice_of(const struct rung_buffer *buffer)
{
    return (struct rung_slice){buffer->bytes, buffer->size, buffer->has_failed};
}

#endif
