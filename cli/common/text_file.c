#include "text_file.h"

#include "command.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

enum {
    CHUNK_BYTES = 1 << 16
};

size_t character_size(const char *text)
{
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80)
        return bytes[0] != 0;
    size_t size = 2 + (size_t)(bytes[0] >= 0xe0) + (size_t)(bytes[0] >= 0xf0);
    uint32_t code = bytes[0] & (0x7fU >> size);
    for (size_t i = 1; i < size; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3fU);
    }
    static const uint32_t least[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    bool is_surrogate = code >= 0xd800 && code <= 0xdfff;
    bool is_lead = bytes[0] >= 0xc0 && bytes[0] < 0xf8;
    return is_lead && code >= least[size] && code <= 0x10ffff && !is_surrogate ? size : 0;
}

bool text_file_refuse(const struct text_file *file, const char *place, const char *cause,
                      struct rung_error *error)
{
    size_t line = 1, column = 1;
    for (const char *at = file->text; at < place; at++) {
        bool ends_line = *at == '\n' || (*at == '\r' && at[1] != '\n');
        line += ends_line;
        column = ends_line ? 1 : column + ((*at & 0xc0) != 0x80);
    }
    error->kind = RUNG_ERROR_INPUT;
    (void)snprintf(error->text, sizeof error->text, "%s:%zu:%zu: %s", file->path, line, column,
                   cause);
    return false;
}

/* `cause` is an errno, or 0. */
static bool refuse(const struct text_file *file, const char *what, int cause,
                   struct rung_error *error)
{
    error->kind = cause == ENOMEM ? RUNG_ERROR_FAILED : RUNG_ERROR_INPUT;
    (void)snprintf(error->text, sizeof error->text, "%s: %s%s%s", file->path, what,
                   cause ? ": " : "", cause ? strerror(cause) : "");
    return false;
}

static bool starts_with(const char *bytes, size_t size, const char *mark)
{
    return size >= strlen(mark) && memcmp(bytes, mark, strlen(mark)) == 0;
}

/* Its name, or NULL. Without a mark, UTF-16 shows by the zero in its first character. */
static const char *kind_of_utf_16(const char *bytes, size_t size)
{
    if (starts_with(bytes, size, "\xff\xfe") || (size >= 2 && bytes[0] && !bytes[1]))
        return "UTF-16LE";
    if (starts_with(bytes, size, "\xfe\xff") || (size >= 2 && !bytes[0] && bytes[1]))
        return "UTF-16BE";
    return NULL;
}

static bool is_compressed(const struct text_file *file)
{
    static const char *const marks[] = {"\x1f\x8b", "\x28\xb5\x2f\xfd", "\3757zX", "BZh", "PK\3\4"};
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        if (starts_with(file->text, file->size, marks[i]))
            return true;
    }
    return false;
}

/* Returns an errno. It stops early at what is no text, which may be endless. */
static int copy_text(FILE *stream, FILE *copy)
{
    char chunk[CHUNK_BYTES];
    bool may_hold_nul = false;
    for (size_t size, count = 0; (size = fread(chunk, 1, sizeof chunk, stream)) > 0; count++) {
        if (fwrite(chunk, 1, size, copy) != size)
            return ENOMEM;
        may_hold_nul |= count == 0 && kind_of_utf_16(chunk, size);
        if (!may_hold_nul && memchr(chunk, 0, size))
            break;
    }
    return ferror(stream) ? errno : 0;
}

static bool read_bytes(struct text_file *file, struct rung_error *error)
{
    FILE *stream = strcmp(file->path, "-") == 0 ? stdin : fopen(file->path, "re");
    if (!stream)
        return refuse(file, "cannot open", errno, error);
    FILE *copy = open_memstream(&file->text, &file->size);
    int cause = copy ? copy_text(stream, copy) : ENOMEM;
    if (copy && (fclose(copy) != 0 || !file->text))
        cause = ENOMEM;
    if (stream != stdin)
        (void)fclose(stream);
    return !cause || refuse(file, "cannot read", cause, error);
}

static bool convert(struct text_file *file, const char *encoding, struct rung_error *error)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return refuse(file, "cannot read UTF-16", errno, error);
    size_t left = file->size, room = 2 * left;
    char *text = calloc(room + 1, 1), *from = file->text, *to = text;
    bool done = text && iconv(converter, &from, &left, &to, &room) != (size_t)-1;
    (void)iconv_close(converter);
    if (!text)
        return refuse(file, "cannot read", ENOMEM, error);
    free(file->text);
    file->text = text;
    file->size = (size_t)(to - text);
    return done || text_file_refuse(file, to, "this is not UTF-16, as the file's start is", error);
}

static bool check_characters(const struct text_file *file, struct rung_error *error)
{
    const char *at = file->text;
    for (size_t size; (size = (signed char)*at > 0 ? 1 : character_size(at)) > 0;)
        at += size;
    char cause[64];
    (void)snprintf(cause, sizeof cause, "byte 0x%02x is not UTF-8 text", (unsigned char)*at);
    return at == file->text + file->size || text_file_refuse(file, at, cause, error);
}

bool text_file_read(struct text_file *file, const char *path, struct rung_error *error)
{
    static const char mark[] = "\xef\xbb\xbf";
    *file = (struct text_file){.path = path};
    if (!read_bytes(file, error))
        return false;
    if (is_compressed(file))
        return refuse(file, "the file is compressed; unpack it first", 0, error);
    const char *encoding = kind_of_utf_16(file->text, file->size);
    if (encoding && !convert(file, encoding, error))
        return false;
    if (starts_with(file->text, file->size, mark)) {
        file->size -= strlen(mark);
        memmove(file->text, file->text + strlen(mark), file->size + 1);
    }
    return file->size ? check_characters(file, error) : refuse(file, "the file is empty", 0, error);
}

void text_file_finish(struct text_file *file)
{
    free(file->text);
    file->text = NULL;
}
