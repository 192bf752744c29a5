/* A unit's notes to its author. They reach `--log` and `--trace`; see docs/debugging.md. */
#ifndef RUNG_LOG_H
#define RUNG_LOG_H

#include <rung/core.h>

/* Longer lines are cut. */
#define RUNG_LOG_BYTES_MAX 1000

RUNG_API void rung_log_line_(const void *unit, const char *format, ...) RUNG_PRINTF(2, 3);

/* A pointer to its core precedes each unit's struct. */
RUNG_INLINE bool rung_is_logging(const void *unit)
{
    return RUNG_UNLIKELY(((const struct rung_core *const *)unit)[-1]->is_logging);
}

/*
 * Logs one line, like printf(). The arguments are not evaluated unless a log is kept. Log only when
 * acting: a line from an extra call of `work` would depend on the thread count.
 */
#define rung_log(unit, ...) (rung_is_logging(unit) ? rung_log_line_(unit, __VA_ARGS__) : (void)0)

#endif
