
#include <rung/internal/unicode.h>
#include <stdlib.h>
#include <string.h>

enum {
    HIGH_SURROGATE = 0xd800,
    LOW_SURROGATE = 0xdc00,
    SURROGATE_MASK = 0xfc00
};

struct stream {
    FILE *file;
    enum rung_encoding encoding;
    char ahead[RUNG_CHARACTER_BYTES_MAX]; /* taken from the file, and not decoded yet */
    size_t ahead_size;
    char character[RUNG_CHARACTER_BYTES_MAX]; /* decoded, and not all given yet */
    size_t character_at, character_size;
};

static bool starts_with(const char *bytes, size_t size, const char *mark)
{
    return size >= strlen(mark) && memcmp(bytes, mark, strlen(mark)) == 0;
}

enum rung_encoding rung_encoding_of(const char *bytes, size_t size, size_t *mark_size)
{
    static const char *const marks[] = {[RUNG_UTF8] = "\xef\xbb\xbf",
                                        [RUNG_UTF16_LITTLE] = "\xff\xfe",
                                        [RUNG_UTF16_BIG] = "\xfe\xff"};
    for (enum rung_encoding encoding = RUNG_UTF8; encoding <= RUNG_UTF16_BIG; encoding++) {
        *mark_size = strlen(marks[encoding]);
        if (starts_with(bytes, size, marks[encoding]))
            return encoding;
    }
    *mark_size = 0;
    /* Without a mark, UTF-16 shows by the zero half of its first character, which no NUL follows.
     */
    if (size < 2 || !bytes[0] == !bytes[1] || (size >= 4 && !bytes[2] && !bytes[3]))
        return RUNG_UTF8;
    return bytes[0] ? RUNG_UTF16_LITTLE : RUNG_UTF16_BIG;
}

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

size_t rung_utf8_encode(uint32_t code, char *text)
{
    static const uint32_t first_byte[] = {0, 0xc0, 0xe0, 0xf0};
    size_t more = (size_t)(code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    for (size_t i = more; i > 0; i--, code >>= 6)
        text[i] = (char)(0x80 | (code & 0x3f));
    text[0] = (char)(first_byte[more] | code);
    return more + 1;
}

static uint32_t code_unit(const char *bytes, enum rung_encoding encoding)
{
    bool is_big = encoding == RUNG_UTF16_BIG;
    return (unsigned char)bytes[is_big] | (uint32_t)(unsigned char)bytes[!is_big] << 8;
}

size_t rung_utf16_decode(const char *bytes, size_t size, enum rung_encoding encoding,
                         uint32_t *code)
{
    if (size < 2)
        return 0;
    *code = code_unit(bytes, encoding);
    uint32_t low = size >= 4 ? code_unit(bytes + 2, encoding) : 0;
    if ((*code & SURROGATE_MASK) != HIGH_SURROGATE || (low & SURROGATE_MASK) != LOW_SURROGATE)
        return 2;
    *code = 0x10000 + ((*code - HIGH_SURROGATE) << 10) + (low - LOW_SURROGATE);
    return 4;
}

static void look_ahead(struct stream *stream)
{
    stream->ahead_size += fread(stream->ahead + stream->ahead_size, 1,
                                sizeof stream->ahead - stream->ahead_size, stream->file);
}

static void advance(struct stream *stream, size_t size)
{
    stream->ahead_size -= size;
    memmove(stream->ahead, stream->ahead + size, stream->ahead_size);
}

/* False at the end. */
static bool take_character(struct stream *stream)
{
    look_ahead(stream);
    if (stream->ahead_size == 0)
        return false;
    uint32_t code = 0;
    size_t size = rung_utf16_decode(stream->ahead, stream->ahead_size, stream->encoding, &code);
    advance(stream, size ? size : 1);
    stream->character_at = 0;
    /* A last, odd byte is no more valid than half a pair. */
    stream->character_size = rung_utf8_encode(size ? code : HIGH_SURROGATE, stream->character);
    return true;
}

static size_t read_wide(struct stream *stream, char *bytes, size_t size)
{
    size_t count = 0;
    while (count < size &&
           (stream->character_at < stream->character_size || take_character(stream)))
        bytes[count++] = stream->character[stream->character_at++];
    return count;
}

static size_t read_narrow(struct stream *stream, char *bytes, size_t size)
{
    size_t count = size < stream->ahead_size ? size : stream->ahead_size;
    memcpy(bytes, stream->ahead, count);
    advance(stream, count);
    return count + fread(bytes + count, 1, size - count, stream->file);
}

static ssize_t read_stream(void *data, char *bytes, size_t size)
{
    struct stream *stream = data;
    size_t count = stream->encoding == RUNG_UTF8 ? read_narrow(stream, bytes, size)
                                                 : read_wide(stream, bytes, size);
    return ferror(stream->file) ? -1 : (ssize_t)count;
}

static int close_stream(void *stream)
{
    free(stream);
    return 0;
}

FILE *rung_utf8_stream(FILE *file)
{
    struct stream *stream = calloc(1, sizeof *stream);
    if (!stream)
        return NULL;
    stream->file = file;
    look_ahead(stream);
    size_t mark_size = 0;
    stream->encoding = rung_encoding_of(stream->ahead, stream->ahead_size, &mark_size);
    advance(stream, mark_size);
    FILE *decoded = fopencookie(
        stream, "r", (cookie_io_functions_t){.read = read_stream, .close = close_stream});
    if (!decoded)
        free(stream);
    return decoded;
}
