#include "checkpoint/bytes.h"

#include <stdlib.h>
#include <string.h>

enum {
    FIRST_CAPACITY = 256,
    DIGIT_BITS = 7,
    MORE_DIGITS = 1 << DIGIT_BITS,
    DIGITS_MAX = 10
};

static bool grow(struct rung_buffer *buffer, size_t size)
{
    if (size > PTRDIFF_MAX / 2 - buffer->size)
        return false;
    size_t capacity = 2 * (buffer->size + size) + FIRST_CAPACITY;
    unsigned char *bytes = realloc(buffer->bytes, capacity);
    if (!bytes)
        return false;
    buffer->bytes = bytes;
    buffer->capacity = capacity;
    return true;
}

void *rung_buffer_extend(struct rung_buffer *buffer, size_t size)
{
    if (!buffer->has_failed && size >= buffer->capacity - buffer->size)
        buffer->has_failed = !grow(buffer, size);
    if (buffer->has_failed)
        return NULL;
    buffer->size += size;
    return buffer->bytes + buffer->size - size;
}

void rung_put_bytes(struct rung_buffer *buffer, const void *bytes, size_t size)
{
    void *room = rung_buffer_extend(buffer, size);
    if (room && size)
        memcpy(room, bytes, size);
}

void rung_put_number(struct rung_buffer *buffer, uint64_t number)
{
    unsigned char *digits = rung_buffer_extend(buffer, DIGITS_MAX);
    if (!digits)
        return;
    for (; number >= MORE_DIGITS; number >>= DIGIT_BITS)
        *digits++ = (unsigned char)(number | MORE_DIGITS);
    *digits++ = (unsigned char)number;
    buffer->size = (size_t)(digits - buffer->bytes);
}

void rung_put_piece(struct rung_buffer *buffer, const void *bytes, size_t size)
{
    rung_put_number(buffer, size);
    rung_put_bytes(buffer, bytes, size);
}

void rung_put_text(struct rung_buffer *buffer, const char *text)
{
    rung_put_piece(buffer, text, strlen(text) + 1);
}

static void spoil(struct rung_slice *slice)
{
    *slice = (struct rung_slice){.has_failed = true};
}

const void *rung_get_bytes(struct rung_slice *slice, size_t size)
{
    if (!slice->bytes || size > slice->size) {
        spoil(slice);
        return NULL;
    }
    slice->bytes += size;
    slice->size -= size;
    return slice->bytes - size;
}

uint64_t rung_get_number(struct rung_slice *slice)
{
    uint64_t number = 0;
    for (unsigned position = 0; position < DIGITS_MAX; position++) {
        const unsigned char *digit = rung_get_bytes(slice, 1);
        if (!digit)
            return 0;
        number |= (uint64_t)(*digit % MORE_DIGITS) << position * DIGIT_BITS;
        if (*digit < MORE_DIGITS)
            return number;
    }
    spoil(slice);
    return 0;
}

uint64_t rung_get_at_most(struct rung_slice *slice, uint64_t most)
{
    uint64_t number = rung_get_number(slice);
    if (number <= most)
        return number;
    spoil(slice);
    return 0;
}

struct rung_slice rung_get_piece(struct rung_slice *slice)
{
    size_t size = rung_get_number(slice);
    const unsigned char *bytes = rung_get_bytes(slice, size);
    return (struct rung_slice){bytes, bytes ? size : 0, !bytes};
}

const char *rung_get_text(struct rung_slice *slice)
{
    struct rung_slice piece = rung_get_piece(slice);
    if (piece.size && piece.bytes[piece.size - 1] == '\0')
        return (const char *)piece.bytes;
    spoil(slice);
    return "";
}
