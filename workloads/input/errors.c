#include "buffer.h"

#include <inttypes.h>
#include <locale.h>
#include <rung/internal/hint.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

RUNG_PRINTF(2, 0)
static void append(struct rung_error *error, const char *format, va_list arguments)
{
    size_t used = strlen(error->text);
    locale_t before = uselocale(newlocale(LC_ALL_MASK, "C", NULL));
    vsnprintf(error->text + used, sizeof error->text - used, format, arguments);
    freelocale(uselocale(before));
    error->kind = RUNG_ERROR_INPUT;
    /* A message may quote the file, whose bytes must not reach a terminal as commands. */
    for (char *at = error->text; *at; at++) {
        if ((unsigned char)*at < ' ' || *at == '\177')
            *at = '?';
    }
}

bool rung_input_fail(struct rung_error *error, const char *format, ...)
{
    error->text[0] = '\0';
    va_list arguments;
    va_start(arguments, format);
    append(error, format, arguments);
    va_end(arguments);
    return false;
}

bool rung_input_fail_at_byte(const struct rung_input *input, uint64_t offset,
                             struct rung_error *error, const char *format, ...)
{
    rung_input_fail(error, "%s: byte %" PRIu64 ": ", input->path, offset);
    va_list arguments;
    va_start(arguments, format);
    append(error, format, arguments);
    va_end(arguments);
    return false;
}

bool rung_input_fail_in_line(const struct rung_input *input, const char *at,
                             struct rung_error *error, const char *format, ...)
{
    size_t column = 1;
    for (const char *byte = input->line; at && byte < at; byte++)
        column += (*byte & 0xc0) != 0x80;
    rung_input_fail(error, "%s:%" PRIu64 ":%zu: ", input->path, input->position.line, column);
    va_list arguments;
    va_start(arguments, format);
    append(error, format, arguments);
    va_end(arguments);
    if (at)
        return rung_hint_pasted(error, at, strlen(at));
    return input->line_size && rung_hint_pasted(error, input->line, input->line_size);
}

bool rung_input_no_memory(struct rung_error *error)
{
    *error = (struct rung_error){RUNG_ERROR_FAILED, "out of memory"};
    return false;
}
