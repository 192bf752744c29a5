#include "command.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>

bool usage_error(const struct arguments *arguments, struct rung_error *error, const char *format,
                 ...)
{
    error->kind = RUNG_ERROR_INPUT;
    int used = snprintf(error->text, sizeof error->text, "%s: ", arguments->title);
    va_list values;
    va_start(values, format);
    (void)vsnprintf(error->text + used, sizeof error->text - (size_t)used, format, values);
    va_end(values);
    return false;
}

enum status report_error_once(const struct rung_ranks *ranks, const struct rung_error *error)
{
    /* An input error starts with its place, where editors look for it. */
    bool is_input = error->kind == RUNG_ERROR_INPUT;
    if (rung_ranks_self(ranks) == 0)
        (void)fprintf(stderr, "%s%s\n", is_input ? "" : "rung: ", error->text);
    return is_input ? STATUS_BAD_INPUT : STATUS_FAILED;
}

enum status report_error(const struct rung_error *error)
{
    return report_error_once(NULL, error);
}

bool host_error(struct rung_error *error, const char *action, int cause)
{
    error->kind = RUNG_ERROR_FAILED;
    (void)snprintf(error->text, sizeof error->text, "cannot %s: %s", action, strerror(cause));
    return false;
}

bool flush_standard_output(struct rung_error *error)
{
    int cause = fflush(stdout) != 0 ? errno : EIO;
    return !ferror(stdout) || host_error(error, "write to standard output", cause);
}
