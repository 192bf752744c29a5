#include "base/error.h"

#include "base/format.h"

#include <stdio.h>
#include <string.h>

void rung_error_append_list(struct rung_error *error, const char *format, va_list arguments)
{
    size_t used = strlen(error->text);
    (void)rung_format_list(error->text + used, sizeof error->text - used, format, arguments);
}

void rung_error_append(struct rung_error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    rung_error_append_list(error, format, arguments);
    va_end(arguments);
}

bool rung_error_set(struct rung_error *error, enum rung_error_kind kind, const char *format, ...)
{
    error->kind = kind;
    error->text[0] = '\0';
    va_list arguments;
    va_start(arguments, format);
    rung_error_append_list(error, format, arguments);
    va_end(arguments);
    return false;
}

bool rung_error_at(struct rung_error *error, struct rung_location place, const char *format, ...)
{
    if (place.line)
        rung_error_set(error, RUNG_ERROR_INPUT, "%s:%u:%u: ", place.file, place.line, place.column);
    else
        rung_error_set(error, RUNG_ERROR_INPUT, "%s: ", place.file);
    va_list arguments;
    va_start(arguments, format);
    rung_error_append_list(error, format, arguments);
    va_end(arguments);
    return false;
}

bool rung_error_no_memory(struct rung_error *error)
{
    return rung_error_set(error, RUNG_ERROR_FAILED, "out of memory");
}
