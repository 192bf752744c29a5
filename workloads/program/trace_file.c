#include "trace_file.h"

#include "input/input.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

static bool fail_at(const struct rung_trace_file *file, uint64_t offset, const char *cause,
                    struct rung_error *error)
{
    rung_input_fail(error, "%s: byte %" PRIu64 ": %s", file->path, offset, cause);
    return false;
}

static bool damaged(const struct rung_trace_file *file, uint64_t offset, struct rung_error *error)
{
    return fail_at(file, offset, "the recording is damaged", error);
}

static bool cut_short(const struct rung_trace_file *file, uint64_t offset, struct rung_error *error)
{
    return fail_at(file, offset, "the recording is cut short", error);
}

static bool read_at(const struct rung_trace_file *file, void *bytes, size_t size, uint64_t offset,
                    struct rung_error *error)
{
    for (size_t done = 0; done < size;) {
        ssize_t got =
            pread(file->descriptor, (char *)bytes + done, size - done, (off_t)(offset + done));
        if (got == 0)
            return cut_short(file, offset + done, error);
        if (got < 0 && errno != EINTR)
            return fail_at(file, offset + done, strerror(errno), error);
        done += got > 0 ? (size_t)got : 0;
    }
    return true;
}

static bool is_in_file(const struct rung_trace_file *file, struct rung_frame_place place)
{
    return place.size && place.size <= file->size && place.offset <= file->size - place.size;
}

/* `*size` is the room in `bytes`, and becomes what the frame held. `context` may be NULL. */
static bool read_frame(const struct rung_trace_file *file, ZSTD_DCtx *context,
                       struct rung_frame_place place, void *bytes, size_t *size,
                       struct rung_error *error)
{
    if (!is_in_file(file, place))
        return damaged(file, place.offset, error);
    void *frame = malloc(place.size);
    if (!frame)
        return rung_input_no_memory(error);
    bool done = read_at(file, frame, place.size, place.offset, error);
    if (done)
        *size = context ? ZSTD_decompressDCtx(context, bytes, *size, frame, place.size)
                        : ZSTD_decompress(bytes, *size, frame, place.size);
    free(frame);
    return done && (!ZSTD_isError(*size) || damaged(file, place.offset, error));
}

/* Before memory is taken for them: whether the frame says that it holds so many bytes, and can. */
static bool check_claim(const struct rung_trace_file *file, struct rung_frame_place place,
                        size_t size, struct rung_error *error)
{
    enum {
        HEADER_BYTES_MAX = 18,
        RATIO_MAX = 1 << 15 /* a block of 128 KiB takes at least 4 bytes */
    };
    char header[HEADER_BYTES_MAX];
    size_t length = place.size < sizeof header ? place.size : sizeof header;
    if (!is_in_file(file, place) || size / RATIO_MAX > place.size)
        return damaged(file, place.offset, error);
    return read_at(file, header, length, place.offset, error) &&
           (ZSTD_getFrameContentSize(header, length) == size || damaged(file, place.offset, error));
}

static void *read_table(const struct rung_trace_file *file, struct rung_frame_place place,
                        size_t count, size_t item_size, struct rung_error *error)
{
    size_t size = count * item_size;
    if (!check_claim(file, place, size, error))
        return NULL;
    void *table = calloc(count + 1, item_size);
    if (!table)
        rung_input_no_memory(error);
    else if (read_frame(file, NULL, place, table, &size, error) &&
             (size == count * item_size || damaged(file, place.offset, error)))
        return table;
    free(table);
    return NULL;
}

static bool read_ends(struct rung_trace_file *file, struct rung_error *error)
{
    struct rung_trace_header header;
    struct rung_trace_trailer *trailer = &file->trailer;
    if (!read_at(file, &header, sizeof header, 0, error))
        return false;
    if (memcmp(header.magic, RUNG_TRACE_MAGIC, sizeof header.magic) != 0)
        return fail_at(file, 0, "a recording is read in place; unpack this one first", error);
    if (header.version != RUNG_TRACE_VERSION)
        return rung_input_fail(error,
                               "%s: byte 8: the recording has format %" PRIu64
                               ", and this release reads format %d",
                               file->path, header.version, RUNG_TRACE_VERSION);
    if (file->size < sizeof header + sizeof *trailer)
        return cut_short(file, file->size, error);
    uint64_t offset = file->size - sizeof *trailer;
    if (!read_at(file, trailer, sizeof *trailer, offset, error))
        return false;
    if (memcmp(trailer->magic, RUNG_TRACE_END_MAGIC, sizeof trailer->magic) != 0)
        return cut_short(file, file->size, error);
    if (trailer->checksum != XXH3_64bits(trailer, offsetof(struct rung_trace_trailer, checksum)) ||
        trailer->code_words > RUNG_CODE_WORDS_MAX || !trailer->thread_count ||
        trailer->thread_count > RUNG_PROGRAM_THREADS_MAX || trailer->chunk_count > file->size)
        return damaged(file, offset, error);
    return true;
}

static bool read_code(struct rung_trace_file *file, struct rung_error *error)
{
    uint64_t words = file->trailer.code_words;
    file->code = read_table(file, file->trailer.code, words, sizeof *file->code, error);
    if (!file->code)
        return false;
    file->step_words = calloc(words + 1, 1);
    if (!file->step_words)
        return rung_input_no_memory(error);
    for (uint64_t place = 0; place < words;) {
        const struct rung_block *block = rung_block_at(file->code, place);
        if (!rung_block_is_sound(block, words - place))
            return damaged(file, file->trailer.code.offset, error);
        file->step_words[place] = (uint8_t)rung_step_words(block);
        place += rung_block_words(block);
    }
    return true;
}

static bool read_starts(struct rung_trace_file *file, struct rung_error *error)
{
    const struct rung_trace_trailer *trailer = &file->trailer;
    file->starts =
        read_table(file, trailer->starts, trailer->thread_count, sizeof *file->starts, error);
    if (!file->starts)
        return false;
    for (uint64_t thread = 0; thread < trailer->thread_count; thread++) {
        if (file->starts[thread].state > RUNG_THREAD_EXITED)
            return damaged(file, trailer->starts.offset, error);
    }
    return true;
}

static bool read_index(struct rung_trace_file *file, struct rung_error *error)
{
    const struct rung_trace_trailer *trailer = &file->trailer;
    file->index =
        read_table(file, trailer->index, trailer->chunk_count, sizeof *file->index, error);
    if (!file->index)
        return false;
    for (uint64_t i = 0; i < trailer->chunk_count; i++) {
        const struct rung_chunk_entry *entry = &file->index[i];
        if (entry->thread >= trailer->thread_count || (i && entry->thread < entry[-1].thread) ||
            !entry->words || entry->words > RUNG_CHUNK_ROOM)
            return damaged(file, trailer->index.offset, error);
    }
    return true;
}

bool rung_trace_file_open(struct rung_trace_file *file, const char *path, struct rung_error *error)
{
    struct stat status;
    *file = (struct rung_trace_file){.descriptor = open(path, O_RDONLY | O_CLOEXEC)};
    if (file->descriptor < 0 || fstat(file->descriptor, &status) != 0)
        return rung_input_fail(error, "%s: %s", path, strerror(errno));
    file->size = (uint64_t)status.st_size;
    file->path = strdup(path);
    if (!file->path)
        return rung_input_no_memory(error);
    return read_ends(file, error) && read_code(file, error) && read_starts(file, error) &&
           read_index(file, error);
}

void rung_trace_file_close(struct rung_trace_file *file)
{
    if (file->descriptor >= 0)
        close(file->descriptor);
    free(file->index);
    free(file->starts);
    free(file->step_words);
    free(file->code);
    free(file->path);
}

bool rung_trace_file_unpack(const struct rung_trace_file *file,
                            const struct rung_chunk_entry *entry, ZSTD_DCtx *context,
                            struct rung_packing *packing, uint64_t words[RUNG_CHUNK_ROOM],
                            struct rung_error *error)
{
    struct rung_known_code known = {file->code, file->trailer.code_words, file->step_words,
                                    (uint32_t)file->trailer.thread_count};
    size_t size = RUNG_PACKED_ROOM * sizeof(uint32_t);
    return read_frame(file, context, entry->frame, packing->cells, &size, error) &&
           (rung_unpack(packing, size / sizeof(uint32_t), &known, words, entry->words) ||
            damaged(file, entry->frame.offset, error));
}
