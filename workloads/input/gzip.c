#include "gzip.h"

#include "input.h"

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

enum {
    BLOCK_SIZE = RUNG_INPUT_BLOCK_SIZE,
    GZIP_WRAPPER = 16 /* added to zlib's window bits */
};

static const unsigned char MAGIC[] = {0x1f, 0x8b, Z_DEFLATED};

struct rung_gzip {
    z_stream stream; /* its input is what is left of `packed` */
    int descriptor;
    bool has_started, is_gzip;
    bool is_in_member; /* a file may be several gzip files, one after the other */
    unsigned char packed[BLOCK_SIZE], unpacked[BLOCK_SIZE];
};

struct rung_gzip *rung_gzip_create(int descriptor)
{
    struct rung_gzip *gzip = calloc(1, sizeof *gzip);
    if (!gzip || inflateInit2(&gzip->stream, MAX_WBITS + GZIP_WRAPPER) != Z_OK) {
        free(gzip);
        return NULL;
    }
    gzip->descriptor = descriptor;
    return gzip;
}

void rung_gzip_destroy(struct rung_gzip *gzip)
{
    if (gzip)
        inflateEnd(&gzip->stream);
    free(gzip);
}

static la_ssize_t fail(struct archive *archive, const char *cause)
{
    archive_set_error(archive, EIO, "%s", cause);
    return -1;
}

/* Once the input is used up, reads at least `size` bytes or all that are left. */
static bool refill(struct rung_gzip *gzip, size_t size)
{
    z_stream *stream = &gzip->stream;
    if (stream->avail_in)
        return true;
    stream->next_in = gzip->packed;
    while (stream->avail_in < size) {
        ssize_t count =
            read(gzip->descriptor, gzip->packed + stream->avail_in, BLOCK_SIZE - stream->avail_in);
        if (count > 0)
            stream->avail_in += (uInt)count;
        else if (count == 0 || errno != EINTR)
            return count == 0;
    }
    return true;
}

/* Zeros may pad a member, as on a tape. Anything else must be the next member. */
static void find_member(struct rung_gzip *gzip)
{
    z_stream *stream = &gzip->stream;
    for (; stream->avail_in && *stream->next_in == 0; stream->avail_in--)
        stream->next_in++;
    gzip->is_in_member = stream->avail_in > 0;
    inflateReset(stream);
}

static la_ssize_t unpack(struct rung_gzip *gzip, struct archive *archive)
{
    z_stream *stream = &gzip->stream;
    stream->next_out = gzip->unpacked;
    stream->avail_out = BLOCK_SIZE;
    while (stream->avail_out == BLOCK_SIZE) {
        if (!refill(gzip, 1))
            return fail(archive, strerror(errno));
        if (stream->avail_in == 0)
            return gzip->is_in_member ? fail(archive, "gzip: the stream has no end") : 0;
        if (!gzip->is_in_member) {
            find_member(gzip);
            continue;
        }
        int status = inflate(stream, Z_NO_FLUSH);
        if (status != Z_OK && status != Z_STREAM_END) {
            archive_set_error(archive, EIO, "gzip: %s", stream->msg ? stream->msg : zError(status));
            return -1;
        }
        gzip->is_in_member = status == Z_OK;
    }
    return BLOCK_SIZE - stream->avail_out;
}

la_ssize_t rung_gzip_read(struct archive *archive, void *data, const void **block)
{
    struct rung_gzip *gzip = data;
    z_stream *stream = &gzip->stream;
    if (!refill(gzip, gzip->has_started ? 1 : sizeof MAGIC))
        return fail(archive, strerror(errno));
    if (!gzip->has_started)
        gzip->is_gzip =
            stream->avail_in >= sizeof MAGIC && memcmp(gzip->packed, MAGIC, sizeof MAGIC) == 0;
    gzip->has_started = true;
    *block = gzip->is_gzip ? gzip->unpacked : gzip->packed;
    if (gzip->is_gzip)
        return unpack(gzip, archive);
    la_ssize_t count = stream->avail_in;
    stream->avail_in = 0;
    return count;
}
