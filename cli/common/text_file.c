#include "text_file.h"

#include "command.h"
#include "number.h"

#include <errno.h>
#include <rung/internal/hint.h>
#include <rung/internal/unicode.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum {
    CHUNK_BYTES = 1 << 16
};

size_t character_size(const char *text)
{
    uint32_t code = 0;
    return *text ? rung_utf8_decode(text, &code) : 0;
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
    return rung_hint_pasted(error, place, character_size(place));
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
static int copy_text(FILE *stream, FILE *copy, size_t size_max)
{
    FILE *decoded = rung_utf8_stream(stream);
    if (!decoded)
        return ENOMEM;
    char chunk[CHUNK_BYTES];
    bool goes_on = true;
    size_t total = 0;
    for (size_t size; goes_on && (size = fread(chunk, 1, sizeof chunk, decoded)) > 0;) {
        total += size;
        goes_on =
            total <= size_max && fwrite(chunk, 1, size, copy) == size && !memchr(chunk, 0, size);
    }
    int cause = ferror(decoded) ? errno : 0;
    (void)fclose(decoded);
    if (total > size_max)
        return EFBIG;
    return ferror(copy) ? ENOMEM : cause;
}

static bool is_larger(FILE *stream, size_t size)
{
    struct stat file;
    return fstat(fileno(stream), &file) == 0 && S_ISREG(file.st_mode) &&
           (size_t)file.st_size > size;
}

static bool read_bytes(struct text_file *file, size_t size_max, struct rung_error *error)
{
    FILE *stream = strcmp(file->path, "-") == 0 ? stdin : fopen(file->path, "re");
    if (!stream)
        return refuse(file, "cannot open", errno, error);
    FILE *copy = open_memstream(&file->text, &file->size);
    int cause = ENOMEM;
    if (copy)
        cause = is_larger(stream, size_max) ? EFBIG : copy_text(stream, copy, size_max);
    if (copy && (fclose(copy) != 0 || !file->text))
        cause = ENOMEM;
    if (stream != stdin)
        (void)fclose(stream);
    if (cause != EFBIG)
        return !cause || refuse(file, "cannot read", cause, error);
    char what[96];
    (void)snprintf(what, sizeof what, "the file is over the limit of %s",
                   format_bytes(size_max).text);
    return refuse(file, what, 0, error);
}

static bool check_characters(const struct text_file *file, struct rung_error *error)
{
    const char *at = file->text;
    for (size_t size; (size = (signed char)*at > 0 ? 1 : character_size(at)) > 0;)
        at += size;
    char cause[64];
    (void)snprintf(cause, sizeof cause, "byte 0x%02x is not UTF-8 text", (unsigned char)*at);
    bool is_surrogate = at[0] == '\xed' && (at[1] & 0xe0) == 0xa0;
    return at == file->text + file->size ||
           text_file_refuse(file, at, is_surrogate ? "this is half a UTF-16 character" : cause,
                            error);
}

bool text_file_read(struct text_file *file, const char *path, struct rung_error *error)
{
    /* Jansson counts its position in an int. */
    return text_file_read_at_most(file, path, INT32_MAX, error);
}

bool text_file_read_at_most(struct text_file *file, const char *path, size_t size_max,
                            struct rung_error *error)
{
    *file = (struct text_file){.path = path};
    if (!read_bytes(file, size_max, error))
        return false;
    if (is_compressed(file))
        return refuse(file, "the file is compressed; unpack it first", 0, error);
    return file->size ? check_characters(file, error) : refuse(file, "the file is empty", 0, error);
}

void text_file_finish(struct text_file *file)
{
    free(file->text);
    file->text = NULL;
}
