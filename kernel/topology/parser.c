#include "topology/parser.h"

#include "topology/pasted.h"

#include <errno.h>
#include <rung/internal/unicode.h>
#include <string.h>
#include <sys/stat.h>

rung_position rung_parser_mark(struct rung_parser *parser, yaml_mark_t at, size_t length)
{
    return rung_load_mark(parser->load, parser->source, at.line, at.column, length);
}

static int read_bytes(void *data, unsigned char *buffer, size_t size, size_t *size_read)
{
    struct rung_parser *parser = data;
    *size_read = fread(buffer, 1, size, parser->stream);
    *parser->bytes += *size_read;
    parser->read_errno = ferror(parser->stream) ? errno : 0;
    return !parser->read_errno && *parser->bytes <= RUNG_FILE_BYTES_MAX;
}

static _Noreturn void fail_on_size(struct rung_parser *parser)
{
    rung_load_fail(parser->load, rung_parser_mark(parser, parser->yaml.mark, 0),
                   "the topology's files are larger than the limit of 1 GiB");
}

/* libyaml decodes ahead of its mark, and gives no line for a bad byte: it follows what it has. */
static _Noreturn void fail_on_bytes(struct rung_parser *parser)
{
    const yaml_parser_t *yaml = &parser->yaml;
    if (*parser->bytes > RUNG_FILE_BYTES_MAX)
        fail_on_size(parser);
    yaml_mark_t at = yaml->mark;
    for (const yaml_char_t *byte = yaml->buffer.pointer; byte < yaml->buffer.last; byte++) {
        bool ends_line =
            *byte == '\n' || (*byte == '\r' && (byte + 1 == yaml->buffer.last || byte[1] != '\n'));
        at.line += ends_line;
        at.column = ends_line ? 0 : at.column + ((*byte & 0xc0) != 0x80);
    }
    if (parser->read_errno)
        rung_load_fail(parser->load, rung_parser_mark(parser, at, 0), "cannot read the file: %s",
                       strerror(parser->read_errno));
    rung_load_fail(parser->load, rung_parser_mark(parser, at, 0), "%s; save the file as UTF-8 text",
                   yaml->problem);
}

static const char *syntax_hint(const yaml_parser_t *yaml)
{
    const char *context = yaml->context ? yaml->context : "";
    if (strstr(context, "flow"))
        return "; " RUNG_BRACES_HINT;
    if (strstr(context, "alias"))
        return "; a path that starts with '*' needs quotes";
    if (strstr(yaml->problem, "tab") ||
        (strstr(yaml->problem, "cannot start") && *yaml->buffer.pointer == '\t'))
        return "; indent with spaces, not tabs";
    if (strstr(yaml->problem, "mapping values"))
        return "; check the indentation, and put quotes around a value that holds ': '";
    return "";
}

static _Noreturn void fail_on_syntax(struct rung_parser *parser, size_t last_good_line)
{
    const yaml_parser_t *yaml = &parser->yaml;
    const char *context = "";
    if (yaml->context && yaml->context_mark.line != yaml->problem_mark.line)
        context = rung_load_format(parser->load, " %s from line %zu", yaml->context,
                                   yaml->context_mark.line + 1);
    const char *hint = syntax_hint(yaml);
    struct rung_pasted pasted;
    if (rung_pasted_search(parser->file, last_good_line, yaml->problem_mark.line, &pasted))
        hint = rung_load_format(parser->load, "; at %zu:%zu is %s", pasted.line + 1,
                                pasted.column + 1, pasted.advice);
    rung_load_fail(parser->load, rung_parser_mark(parser, yaml->problem_mark, 0),
                   "invalid YAML: %s%s%s", yaml->problem, context, hint);
}

void rung_parser_next(struct rung_parser *parser)
{
    yaml_parser_t *yaml = &parser->yaml;
    size_t last_good_line = parser->event.start_mark.line;
    yaml_event_delete(&parser->event);
    if (yaml_parser_parse(yaml, &parser->event))
        return;
    if (yaml->error == YAML_MEMORY_ERROR)
        rung_load_need(parser->load, NULL);
    if (yaml->error == YAML_READER_ERROR)
        fail_on_bytes(parser);
    fail_on_syntax(parser, last_good_line);
}

void rung_parser_begin(struct rung_parser *parser)
{
    struct stat status;
    if (fstat(fileno(parser->file), &status) == 0 &&
        *parser->bytes + (uint64_t)status.st_size > RUNG_FILE_BYTES_MAX)
        fail_on_size(parser);
    parser->stream = rung_load_need(parser->load, rung_utf8_stream(parser->file));
    if (!yaml_parser_initialize(&parser->yaml))
        rung_load_need(parser->load, NULL);
    yaml_parser_set_input(&parser->yaml, read_bytes, parser);
}

void rung_parser_finish(struct rung_parser *parser)
{
    yaml_event_delete(&parser->event);
    yaml_parser_delete(&parser->yaml);
    if (parser->stream)
        (void)fclose(parser->stream);
    (void)fclose(parser->file);
}
