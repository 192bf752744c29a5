#include "json_file.h"

#include "command.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>

enum encoding {
    UTF_8,
    UTF_16_LITTLE,
    UTF_16_BIG,
};

struct source {
    FILE *file;
    unsigned char start[4]; /* what was read to tell the encoding */
    size_t start_size, start_used;
    enum encoding encoding;
    int failure; /* an errno */
};

static RUNG_PRINTF(2, 3) json_t *refuse(struct rung_error *error, const char *format, ...)
{
    error->kind = RUNG_ERROR_INPUT;
    va_list values;
    va_start(values, format);
    (void)vsnprintf(error->text, sizeof error->text, format, values);
    va_end(values);
    return NULL;
}

static size_t read_bytes(struct source *source, unsigned char *bytes, size_t size)
{
    size_t count = 0;
    while (count < size && source->start_used < source->start_size)
        bytes[count++] = source->start[source->start_used++];
    count += fread(bytes + count, 1, size - count, source->file);
    if (ferror(source->file) && !source->failure)
        source->failure = errno;
    return count;
}

static bool starts_with(const struct source *source, const char *mark)
{
    return source->start_size >= strlen(mark) && memcmp(source->start, mark, strlen(mark)) == 0;
}

/* Without a mark, UTF-16 shows by the zero in its first character. */
static void tell_encoding(struct source *source)
{
    static const char *const marks[] = {
        [UTF_8] = "\xef\xbb\xbf", [UTF_16_LITTLE] = "\xff\xfe", [UTF_16_BIG] = "\xfe\xff"};
    source->start_size = read_bytes(source, source->start, sizeof source->start);
    if (source->start_size >= 2 && !source->start[0] != !source->start[1])
        source->encoding = source->start[0] ? UTF_16_LITTLE : UTF_16_BIG;
    for (size_t encoding = 0; encoding < COUNT_OF(marks); encoding++) {
        if (starts_with(source, marks[encoding])) {
            source->encoding = (enum encoding)encoding;
            source->start_used = strlen(marks[encoding]);
        }
    }
}

/* Only a string may hold more than ASCII, and there an escape does, which Jansson then checks. */
static size_t read_utf_16(struct source *source, char *text, size_t size)
{
    const size_t high = source->encoding == UTF_16_LITTLE;
    size_t used = 0;
    unsigned char pair[2];
    while (used + sizeof "\\uffff" <= size && read_bytes(source, pair, 2) == 2) {
        unsigned code = (unsigned)pair[high] << 8 | pair[!high];
        if (code < 0x80)
            text[used++] = (char)code;
        else
            used += (size_t)snprintf(text + used, size - used, "\\u%04x", code);
    }
    return used;
}

static size_t supply(void *buffer, size_t size, void *context)
{
    struct source *source = context;
    return source->encoding == UTF_8 ? read_bytes(source, buffer, size)
                                     : read_utf_16(source, buffer, size);
}

static bool is_compressed(const struct source *source)
{
    return starts_with(source, "\x1f\x8b") || starts_with(source, "\x28\xb5\x2f\xfd") ||
           starts_with(source, "\3757zX") || starts_with(source, "BZh") ||
           starts_with(source, "PK\3\4");
}

static json_t *explain(const struct source *source, const char *path, const json_error_t *problem,
                       struct rung_error *error)
{
    if (source->failure)
        return refuse(error, "%s: cannot read: %s", path, strerror(source->failure));
    if (source->start_size == 0)
        return refuse(error, "%s: the file is empty", path);
    if (is_compressed(source))
        return refuse(error, "%s: the file is compressed; unpack it first", path);
    /* When memory runs out, Jansson may not even say where. */
    if (json_error_code(problem) == json_error_out_of_memory || problem->line < 1) {
        host_error(error, "read a JSON file", ENOMEM);
        return NULL;
    }
    bool is_cut = json_error_code(problem) == json_error_premature_end_of_input;
    return refuse(error, "%s:%d:%d: %s: %s", path, problem->line,
                  problem->column > 0 ? problem->column : 1,
                  is_cut ? "the file is cut short" : "not valid JSON", problem->text);
}

json_t *read_json_file(const char *path, struct rung_error *error)
{
    struct source source = {.file = strcmp(path, "-") == 0 ? stdin : fopen(path, "re")};
    if (!source.file)
        return refuse(error, "%s: cannot open: %s", path, strerror(errno));
    tell_encoding(&source);
    json_error_t problem = {0};
    json_t *root = json_load_callback(supply, &source, JSON_REJECT_DUPLICATES, &problem);
    if (source.file != stdin)
        (void)fclose(source.file);
    if (root && !source.failure)
        return root;
    json_decref(root);
    return explain(&source, path, &problem, error);
}
