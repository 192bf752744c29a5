#include "checkpoint/container.h"

#include "base/error.h"

#include <endian.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <xxhash.h>
#include <zstd.h>

enum {
    FORMAT = 1,
    ZSTD_LEVEL = 1,
    READ_BYTES = 1 << 16,
    ZSTD_RATIO_MAX = 1 << 15 /* a block of 128 KiB takes at least 4 bytes */
};

/* Little-endian. */
struct header {
    char magic[8];
    uint64_t format;
    uint64_t file_size;
};

typedef uint64_t checksum;

static const struct header blank_header = {.magic = {'R', 'U', 'N', 'G', 'C', 'K', 'P', 'T'}};

void rung_container_compress(struct rung_buffer *frames, struct rung_slice plain)
{
    size_t bound = ZSTD_compressBound(plain.size);
    void *room = plain.has_failed ? NULL : rung_buffer_extend(frames, bound);
    size_t size = room ? ZSTD_compress(room, bound, plain.bytes, plain.size, ZSTD_LEVEL) : 0;
    if (!room || ZSTD_isError(size))
        frames->has_failed = true;
    else
        frames->size -= bound - size;
}

void rung_container_begin(struct rung_buffer *file, struct rung_slice origin_frame)
{
    rung_put_bytes(file, &blank_header, sizeof blank_header);
    rung_put_bytes(file, origin_frame.bytes, origin_frame.size);
}

void rung_container_seal(struct rung_buffer *file)
{
    struct header header = blank_header;
    if (file->has_failed)
        return;
    header.format = htole64(FORMAT);
    header.file_size = htole64(file->size + sizeof(checksum));
    memcpy(file->bytes, &header, sizeof header);
    checksum sum = htole64(XXH3_64bits(file->bytes, file->size));
    rung_put_bytes(file, &sum, sizeof sum);
}

static bool has_magic(struct rung_slice file)
{
    size_t size = file.size < sizeof blank_header.magic ? file.size : sizeof blank_header.magic;
    return size && memcmp(file.bytes, blank_header.magic, size) == 0;
}

static void read_stream(struct rung_buffer *file, FILE *stream)
{
    for (size_t got = READ_BYTES; got == READ_BYTES;) {
        void *room = rung_buffer_extend(file, READ_BYTES);
        if (!room)
            return;
        got = fread(room, 1, READ_BYTES, stream);
        file->size -= READ_BYTES - got;
        if (!has_magic(rung_slice_of(file)))
            return;
    }
}

bool rung_container_read(struct rung_buffer *file, const char *path, struct rung_error *error)
{
    FILE *stream = fopen(path, "re");
    if (stream)
        read_stream(file, stream);
    int cause = !stream || ferror(stream) ? errno : 0;
    if (stream)
        (void)fclose(stream);
    if (cause)
        return rung_error_set(error, RUNG_ERROR_INPUT, "%s: cannot read: %s", path,
                              strerror(cause));
    return !file->has_failed || rung_error_no_memory(error);
}

bool rung_container_corrupt(const char *name, const char *cause, struct rung_error *error)
{
    return rung_error_set(error, RUNG_ERROR_INPUT, "%s: the checkpoint is corrupt: %s", name,
                          cause);
}

static bool check_header(struct rung_slice file, const char *name, struct rung_error *error)
{
    struct header header;
    if (!has_magic(file))
        return rung_error_set(error, RUNG_ERROR_INPUT, "%s: not a checkpoint%s", name,
                              file.size ? "" : ": the file is empty");
    if (file.size < sizeof header + sizeof(checksum))
        return rung_error_set(error, RUNG_ERROR_INPUT,
                              "%s: the checkpoint is cut short after %zu bytes", name, file.size);
    memcpy(&header, file.bytes, sizeof header);
    if (le64toh(header.format) != FORMAT)
        return rung_error_set(error, RUNG_ERROR_INPUT,
                              "%s: the checkpoint has format %" PRIu64
                              ", and this Rung reads format %d",
                              name, le64toh(header.format), FORMAT);
    uint64_t size = le64toh(header.file_size);
    if (file.size < size)
        return rung_error_set(error, RUNG_ERROR_INPUT,
                              "%s: the checkpoint is cut short after %zu of %" PRIu64 " bytes",
                              name, file.size, size);
    return file.size == size || rung_container_corrupt(name, "bytes follow its end", error);
}

bool rung_container_decompress(struct rung_buffer *plain, struct rung_slice *frames,
                               const char *name, struct rung_error *error)
{
    size_t frame_size = ZSTD_findFrameCompressedSize(frames->bytes, frames->size);
    unsigned long long size = ZSTD_getFrameContentSize(frames->bytes, frames->size);
    if (ZSTD_isError(frame_size) || size / ZSTD_RATIO_MAX > frame_size)
        return rung_container_corrupt(name, "a section is missing", error);
    void *room = rung_buffer_extend(plain, size);
    if (!room)
        return rung_error_no_memory(error);
    if (ZSTD_decompress(room, size, rung_get_bytes(frames, frame_size), frame_size) != size)
        return rung_container_corrupt(name, "a section does not decompress", error);
    return true;
}

bool rung_container_unpack(struct rung_sections *sections, struct rung_slice file, const char *name,
                           struct rung_error *error)
{
    if (!check_header(file, name, error))
        return false;
    checksum sum;
    file.size -= sizeof sum;
    memcpy(&sum, file.bytes + file.size, sizeof sum);
    if (le64toh(sum) != XXH3_64bits(file.bytes, file.size))
        return rung_container_corrupt(name, "its checksum does not match", error);
    rung_get_bytes(&file, sizeof(struct header));
    sections->checksum = sum;
    if (!rung_container_decompress(&sections->origin, &file, name, error))
        return false;
    rung_put_bytes(&sections->state, file.bytes, file.size);
    return !sections->state.has_failed || rung_error_no_memory(error);
}
