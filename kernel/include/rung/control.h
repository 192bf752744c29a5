/* What a unit can ask of the run. `unit` is always the pointer that `work` or a hook received. */
#ifndef RUNG_CONTROL_H
#define RUNG_CONTROL_H

#include <rung/base.h>

/* In `work`, its `now`. In a hook, the first cycle that has not run. */
RUNG_API rung_cycle rung_now(const void *unit);

/* The unit finished work of its own in this cycle, so the run lasts at least until here. */
RUNG_API void rung_progress(void *unit);

/* Ends the run `stop_delay` cycles from now. */
RUNG_API void rung_stop(void *unit);

/* Clears every unit's statistics `stop_delay` cycles from now, as a warm-up does. */
RUNG_API void rung_reset_statistics(void *unit);

/* Fails the run, naming the unit and the cycle. The unit should return soon after. */
RUNG_API void rung_fail(void *unit, const char *format, ...) RUNG_PRINTF(2, 3);

/* The same for an error from elsewhere. Bad input stays bad input, and keeps its own place. */
RUNG_API void rung_fail_with(void *unit, const struct rung_error *error);

/* In the RUNG_OUTSTANDING hook: says what the unit still holds, such as "3 packets". */
RUNG_API void rung_outstanding(void *unit, const char *format, ...) RUNG_PRINTF(2, 3);

#endif
