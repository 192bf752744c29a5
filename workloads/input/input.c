#include "buffer.h"
#include "gzip.h"

#include <archive.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    BLOCK_SIZE = RUNG_INPUT_BLOCK_SIZE,
    TAR_HEADER_SIZE = 512,
    TAR_MAGIC_AT = 257
};

static bool fail_to_unpack(const struct rung_input *input, struct rung_error *error)
{
    const char *cause = archive_error_string(input->archive);
    return rung_input_fail_at_byte(
        input, input->position.offset + rung_input_buffered(input), error, "%s (%s)",
        archive_errno(input->archive) == ENOMEM ? "unpacking the file takes too much memory"
                                                : "the file is cut short or damaged",
        cause ? cause : "it cannot be unpacked");
}

bool rung_input_fill(struct rung_input *input, size_t size, struct rung_error *error)
{
    size_t buffered = rung_input_buffered(input);
    if (buffered >= size || input->has_ended)
        return true;
    input->line_size = 0;
    input->next = memmove(input->bytes, input->next, buffered + 1);
    input->end = input->next + buffered;
    while (rung_input_buffered(input) < size && !input->has_ended) {
        la_ssize_t count = archive_read_data(input->archive, input->end, BLOCK_SIZE);
        if (count < 0)
            return fail_to_unpack(input, error);
        input->has_ended = count == 0;
        input->end += count;
        *input->end = '\0';
    }
    return true;
}

static bool has_at(const struct rung_input *input, size_t offset, const char *magic)
{
    size_t size = strlen(magic);
    return rung_input_buffered(input) >= offset + size &&
           memcmp(input->next + offset, magic, size) == 0;
}

static bool check_content(struct rung_input *input, struct rung_error *error)
{
    if (!rung_input_fill(input, TAR_HEADER_SIZE, error))
        return false;
    if (rung_input_buffered(input) == 0)
        return rung_input_fail_at_byte(input, 0, error, "the file is empty");
    /* A tar header pads its file name with zeros, which no text does. */
    bool is_tar = has_at(input, TAR_MAGIC_AT, "ustar") && memchr(input->next, 0, TAR_MAGIC_AT);
    if (is_tar || has_at(input, 0, "PK\3\4"))
        return rung_input_fail_at_byte(input, 0, error,
                                       "this is a %s archive; extract the file that it holds",
                                       is_tar ? "tar" : "zip");
    input->encoding = rung_encoding_of(input->next, rung_input_buffered(input), &input->mark_size);
    return true;
}

static bool start_stream(struct rung_input *input, struct rung_error *error)
{
    archive_read_free(input->archive);
    rung_gzip_destroy(input->gzip);
    input->next = input->end = input->bytes;
    *input->end = '\0';
    input->position = (struct rung_input_position){0};
    input->archive = archive_read_new();
    input->gzip = rung_gzip_create(input->descriptor);
    if (!input->archive || !input->gzip)
        return rung_input_no_memory(error);
    /* Not every filter: some run outside programs, and some take a binary trace for their own. */
    archive_read_support_filter_bzip2(input->archive);
    archive_read_support_filter_xz(input->archive);
    archive_read_support_filter_zstd(input->archive);
    archive_read_support_filter_lz4(input->archive);
    archive_read_support_format_raw(input->archive);
    archive_read_support_format_empty(input->archive);
    if (archive_read_open(input->archive, input->gzip, NULL, rung_gzip_read, NULL) != ARCHIVE_OK)
        return fail_to_unpack(input, error);
    struct archive_entry *entry;
    int status = archive_read_next_header(input->archive, &entry);
    if (status < ARCHIVE_OK)
        return fail_to_unpack(input, error);
    input->has_ended = status == ARCHIVE_EOF;
    return check_content(input, error);
}

static bool open_file(struct rung_input *input, const char *path, struct rung_error *error)
{
    struct stat status;
    input->descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (input->descriptor < 0 || fstat(input->descriptor, &status) != 0)
        return rung_input_fail(error, "%s: cannot open: %s", path, strerror(errno));
    if (S_ISDIR(status.st_mode))
        return rung_input_fail(error, "%s: cannot open: %s", path, strerror(EISDIR));
    input->is_regular = S_ISREG(status.st_mode);
    input->path = strdup(path);
    return input->path || rung_input_no_memory(error);
}

struct rung_input *rung_input_open(const char *path, struct rung_error *error)
{
    struct rung_input *input = calloc(1, sizeof *input);
    if (!input) {
        rung_input_no_memory(error);
        return NULL;
    }
    if (open_file(input, path, error) && start_stream(input, error))
        return input;
    rung_input_close(input);
    return NULL;
}

void rung_input_close(struct rung_input *input)
{
    if (!input)
        return;
    archive_read_free(input->archive);
    rung_gzip_destroy(input->gzip);
    if (input->descriptor >= 0)
        close(input->descriptor);
    free(input->decoded);
    free(input->path);
    free(input);
}

bool rung_input_is_regular(const struct rung_input *input)
{
    return input->is_regular;
}

const void *rung_input_peek(struct rung_input *input, size_t *size, struct rung_error *error)
{
    if (*size > RUNG_INPUT_PIECE_MAX) {
        rung_input_fail_at_byte(input, input->position.offset, error,
                                "a record of %zu bytes is too long", *size);
        return NULL;
    }
    if (!rung_input_fill(input, *size, error))
        return NULL;
    if (*size > rung_input_buffered(input))
        *size = rung_input_buffered(input);
    return input->next;
}

enum rung_read rung_input_record(struct rung_input *input, size_t size, const void **record,
                                 struct rung_error *error)
{
    size_t available = size;
    *record = rung_input_peek(input, &available, error);
    if (!*record)
        return RUNG_READ_FAILED;
    if (available == size) {
        rung_input_advance(input, size);
        return RUNG_READ_OK;
    }
    if (available == 0)
        return RUNG_READ_END;
    rung_input_fail_at_byte(input, input->position.offset, error,
                            "the file ends after %zu of a record's %zu bytes", available, size);
    return RUNG_READ_FAILED;
}

struct rung_input_position rung_input_tell(const struct rung_input *input)
{
    return input->position;
}

bool rung_input_seek(struct rung_input *input, struct rung_input_position position,
                     struct rung_error *error)
{
    if (position.offset < input->position.offset) {
        if (lseek(input->descriptor, 0, SEEK_SET) != 0)
            return rung_input_fail(error, "%s: a pipe cannot be read again", input->path);
        if (!start_stream(input, error))
            return false;
    }
    while (input->position.offset < position.offset) {
        if (!rung_input_fill(input, 1, error))
            return false;
        size_t buffered = rung_input_buffered(input);
        if (buffered == 0)
            return rung_input_fail_at_byte(input, input->position.offset, error,
                                           "the file ends too early");
        uint64_t left = position.offset - input->position.offset;
        rung_input_advance(input, left < buffered ? left : buffered);
    }
    input->position = position;
    return true;
}
