/* The encodings in which people save text. */
#ifndef RUNG_BASE_UNICODE_H
#define RUNG_BASE_UNICODE_H

#include <rung/base.h>
#include <stdio.h>

/* The length of the UTF-8 sequence that starts `text`, or 0 if there is none. */
size_t rung_utf8_decode(const char *text, uint32_t *code);

/*
 * A stream that gives the rest of `file` as UTF-8 without a byte-order mark. The file may be
 * UTF-16, with or without one. What is not valid there is not valid in the stream either. Closing
 * the stream leaves the file open. NULL if memory runs out.
 */
FILE *rung_utf8_stream(FILE *file);

#endif
