/* Tells whether a caller set a member that only a later release has. See RUNG_RESERVED_. */
#ifndef RUNG_BASE_RESERVED_H
#define RUNG_BASE_RESERVED_H

#include "base/error.h"

static inline bool rung_any_is_set(const uint64_t *words, size_t count)
{
    while (count && !words[count - 1])
        count--;
    return count != 0;
}

#define RUNG_USES_RESERVE(holder) \
    rung_any_is_set((holder)->reserved_, sizeof(holder)->reserved_ / sizeof(uint64_t))

/* For options that use their reserve. Returns false. */
static inline bool rung_refuse_later_options(struct rung_error *error)
{
    return rung_error_set(error, RUNG_ERROR_INPUT,
                          "the options are not initialised, or need a later release of Rung");
}

#endif
