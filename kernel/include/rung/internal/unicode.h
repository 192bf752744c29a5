/* The encodings in which people save text. */
#ifndef RUNG_INTERNAL_UNICODE_H
#define RUNG_INTERNAL_UNICODE_H

#include <rung/base.h>
#include <stdio.h>

enum rung_encoding {
    RUNG_UTF8,
    RUNG_UTF16_LITTLE,
    RUNG_UTF16_BIG
};

/* The most that a character takes in any of them. So many also tell a file's encoding. */
enum {
    RUNG_CHARACTER_BYTES_MAX = 4
};

/* The encoding of a file that starts with these bytes, and the size of its byte-order mark. */
enum rung_encoding rung_encoding_of(const char *bytes, size_t size, size_t *mark_size);

/* The length of the UTF-8 sequence that starts `text`, or 0 if there is none. */
size_t rung_utf8_decode(const char *text, uint32_t *code);

/* Returns how many bytes it wrote. */
size_t rung_utf8_encode(uint32_t code, char *text);

/*
 * The length of the character that starts `bytes`, or 0 if they end inside its first two. Half a
 * surrogate pair is a code of its own, which rung_utf8_decode() refuses once it is encoded.
 */
size_t rung_utf16_decode(const char *bytes, size_t size, enum rung_encoding encoding,
                         uint32_t *code);

/*
 * A stream that gives the rest of `file` as UTF-8 without a byte-order mark. The file may be
 * UTF-16, with or without one. What is not valid there is not valid in the stream either. Closing
 * the stream leaves the file open. NULL if memory runs out.
 */
FILE *rung_utf8_stream(FILE *file);

#endif
