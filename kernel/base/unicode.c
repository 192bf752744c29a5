#include "base/unicode.h"

#include <stdlib.h>
#include <string.h>

enum {
    HIGH_SURROGATE = 0xd800,
    LOW_SURROGATE = 0xdc00,
    SURROGATE_MASK = 0xfc00,
    NEVER_IN_UTF8 = 0xff
};

struct stream {
    FILE *file;
    bool is_wide, is_big_endian;
    unsigned char start[2]; /* taken from the file to tell its encoding */
    size_t start_at, start_size;
    unsigned char character[4]; /* decoded, and not all given yet */
    size_t character_at, character_size;
};

size_t rung_utf8_decode(const char *text, uint32_t *code)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *at = (const unsigned char *)text;
    *code = at[0];
    if (at[0] < 0x80)
        return 1;
    size_t length = (size_t)__builtin_clz(~((uint32_t)at[0] << 24));
    if (length < 2 || length > 4)
        return 0;
    *code &= 0xffU >> (length + 1);
    for (size_t i = 1; i < length; i++) {
        if ((at[i] & 0xc0) != 0x80)
            return 0;
        *code = *code << 6 | (at[i] & 0x3fU);
    }
    bool is_surrogate = *code >= 0xd800 && *code < 0xe000;
    return *code < least[length] || *code > 0x10ffff || is_surrogate ? 0 : length;
}

static size_t take_bytes(struct stream *stream, unsigned char *bytes, size_t size)
{
    size_t count = 0;
    while (count < size && stream->start_at < stream->start_size)
        bytes[count++] = stream->start[stream->start_at++];
    return count + fread(bytes + count, 1, size - count, stream->file);
}

/* Returns the count of bytes, which is 2 for a whole unit. */
static size_t take_unit(struct stream *stream, uint32_t *unit)
{
    unsigned char bytes[2] = {0};
    size_t count = take_bytes(stream, bytes, sizeof bytes);
    *unit = bytes[stream->is_big_endian] | (uint32_t)bytes[!stream->is_big_endian] << 8;
    return count;
}

static void encode(struct stream *stream, uint32_t code)
{
    static const uint32_t first_byte[] = {0, 0xc0, 0xe0, 0xf0};
    size_t more = (size_t)(code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    for (size_t i = more; i > 0; i--, code >>= 6)
        stream->character[i] = (unsigned char)(0x80 | (code & 0x3f));
    stream->character[0] = (unsigned char)(first_byte[more] | code);
    stream->character_size = more + 1;
}

/* False at the end. */
static bool take_character(struct stream *stream)
{
    uint32_t code = 0;
    size_t count = take_unit(stream, &code);
    bool is_whole = count == 2;
    if ((code & SURROGATE_MASK) == HIGH_SURROGATE) {
        uint32_t low = 0;
        is_whole = take_unit(stream, &low) == 2 && (low & SURROGATE_MASK) == LOW_SURROGATE;
        code = 0x10000 + ((code - HIGH_SURROGATE) << 10) + (low - LOW_SURROGATE);
    }
    stream->character_at = 0;
    stream->character[0] = NEVER_IN_UTF8;
    stream->character_size = count > 0;
    if (is_whole)
        encode(stream, code);
    return count > 0;
}

static ssize_t read_stream(void *data, char *bytes, size_t size)
{
    struct stream *stream = data;
    size_t count = stream->is_wide ? 0 : take_bytes(stream, (unsigned char *)bytes, size);
    while (stream->is_wide && count < size &&
           (stream->character_at < stream->character_size || take_character(stream)))
        bytes[count++] = (char)stream->character[stream->character_at++];
    return ferror(stream->file) ? -1 : (ssize_t)count;
}

static int close_stream(void *stream)
{
    free(stream);
    return 0;
}

/* Without a mark, UTF-16 shows by the zero half of its first character. */
static void recognise(struct stream *stream)
{
    const unsigned char *start = stream->start;
    stream->start_size = fread(stream->start, 1, 2, stream->file);
    if (stream->start_size < 2)
        return;
    bool has_mark = memcmp(start, "\xff\xfe", 2) == 0 || memcmp(start, "\xfe\xff", 2) == 0;
    stream->is_wide = has_mark || !start[0] != !start[1];
    stream->is_big_endian = start[0] == 0xfe || start[0] == 0;
    if (memcmp(start, "\xef\xbb", 2) == 0) {
        int third = getc(stream->file);
        has_mark = third == 0xbf;
        if (!has_mark)
            (void)ungetc(third, stream->file);
    }
    stream->start_at = has_mark ? 2 : 0;
}

FILE *rung_utf8_stream(FILE *file)
{
    struct stream *stream = calloc(1, sizeof *stream);
    if (!stream)
        return NULL;
    stream->file = file;
    recognise(stream);
    FILE *decoded = fopencookie(
        stream, "r", (cookie_io_functions_t){.read = read_stream, .close = close_stream});
    if (!decoded)
        free(stream);
    return decoded;
}
