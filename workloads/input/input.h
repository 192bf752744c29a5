/*
 * workloads/input streams a user's file, as records or as lines, in bounded memory. Compression
 * (gzip, bzip2, xz, zstd, lz4) is recognised by content. Offsets count the bytes after unpacking.
 */
#ifndef WORKLOADS_INPUT_INPUT_H
#define WORKLOADS_INPUT_INPUT_H

#include <rung/base.h>

/* The longest record or line, and what is read at once. A fuzzer's inputs must span several. */
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
#define RUNG_INPUT_PIECE_MAX (1 << 14)
#define RUNG_INPUT_BLOCK_SIZE 101
#else
#define RUNG_INPUT_PIECE_MAX (1 << 18)
#define RUNG_INPUT_BLOCK_SIZE (1 << 16)
#endif

enum rung_read {
    RUNG_READ_FAILED, /* the error is set */
    RUNG_READ_OK,
    RUNG_READ_END,
};

/* Plain data, so a unit can keep it in its state. */
struct rung_input_position {
    uint64_t offset; /* of the next byte */
    uint64_t line;   /* lines read so far */
};

struct rung_input;

/* Refuses an empty file, and a tar or zip archive. */
struct rung_input *rung_input_open(const char *path, struct rung_error *error);

/* Accepts NULL. */
void rung_input_close(struct rung_input *input);

/* False for a pipe, which cannot be read again. */
bool rung_input_is_regular(const struct rung_input *input);

/* Shows the next `*size` bytes without taking them. Near the end it lowers `*size`. */
const void *rung_input_peek(struct rung_input *input, size_t *size, struct rung_error *error);

/*
 * Takes `size` bytes, which are unaligned and valid until the next call. An end inside the record
 * is an error.
 */
enum rung_read rung_input_record(struct rung_input *input, size_t size, const void **record,
                                 struct rung_error *error);

/*
 * Takes a line as UTF-8, without its LF, CRLF or CR and without a byte-order mark. The file may be
 * UTF-16. The caller may change the text, which is valid until the next call.
 */
enum rung_read rung_input_line(struct rung_input *input, char **line, struct rung_error *error);

struct rung_input_position rung_input_tell(const struct rung_input *input);

/* Goes to a position that rung_input_tell() gave, also in another process, by reading up to it. */
bool rung_input_seek(struct rung_input *input, struct rung_input_position position,
                     struct rung_error *error);

/* Sets `file: byte N: cause`. Like the next two, it returns false. */
bool rung_input_fail_at_byte(const struct rung_input *input, uint64_t offset,
                             struct rung_error *error, const char *format, ...) RUNG_PRINTF(4, 5);

/* Sets `file:line:column: cause` for a place in the last line, or for its start if `at` is NULL. */
bool rung_input_fail_in_line(const struct rung_input *input, const char *at,
                             struct rung_error *error, const char *format, ...) RUNG_PRINTF(4, 5);

/* Sets an input error that has no place in an open file. */
bool rung_input_fail(struct rung_error *error, const char *format, ...) RUNG_PRINTF(2, 3);

/* Sets the error for a failed allocation. Returns false. */
bool rung_input_no_memory(struct rung_error *error);

#endif
