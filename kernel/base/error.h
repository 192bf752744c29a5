/* kernel/base holds small tools that know nothing of simulation. It uses no other folder. */
#ifndef RUNG_BASE_ERROR_H
#define RUNG_BASE_ERROR_H

#include <rung/base.h>
#include <stdarg.h>

/* Where something stands in a user's file. Lines and columns count from 1; line 0 means none. */
struct rung_location {
    const char *file;
    uint32_t line, column;
};

/* Each of these returns false, so that a caller can `return rung_error_...(...)`. */
bool rung_error_set(struct rung_error *error, enum rung_error_kind kind, const char *format, ...)
    RUNG_PRINTF(3, 4);
bool rung_error_at(struct rung_error *error, struct rung_location place, const char *format, ...)
    RUNG_PRINTF(3, 4);
bool rung_error_no_memory(struct rung_error *error);

/* Adds to the text that is there, as much as fits. */
void rung_error_append(struct rung_error *error, const char *format, ...) RUNG_PRINTF(2, 3);
void rung_error_append_list(struct rung_error *error, const char *format, va_list arguments)
    RUNG_PRINTF(2, 0);

#endif
