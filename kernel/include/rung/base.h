/*
 * What every other public header needs: time, errors and linkage. In all of them, a name that ends
 * in an underscore serves their own macros and inline functions, and may change.
 */
#ifndef RUNG_BASE_H
#define RUNG_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define RUNG_API extern "C" __attribute__((visibility("default")))
#define RUNG_API_DATA RUNG_API
#else
#define RUNG_API __attribute__((visibility("default")))
#define RUNG_API_DATA extern RUNG_API
#endif

#define RUNG_INLINE static inline __attribute__((always_inline))
#define RUNG_PRINTF(text, first) __attribute__((format(printf, text, first)))
#define RUNG_UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/*
 * Ends a struct whose size a built program knows. A later release takes its new members out of this
 * space, with zero as their default, so an initialiser must leave it zero.
 */
#define RUNG_RESERVED_(words) uint64_t reserved_[words]

/* A count of base-clock cycles. */
typedef uint64_t rung_cycle;

/* Never: what `work` returns when only a port should wake the unit. */
#define RUNG_IDLE UINT64_MAX

/* No run goes past this cycle, so adding a latency or a delay cannot overflow. */
#define RUNG_CYCLE_MAX (UINT64_C(1) << 62)

RUNG_INLINE rung_cycle rung_earlier(rung_cycle one, rung_cycle other)
{
    return one < other ? one : other;
}

RUNG_INLINE rung_cycle rung_later(rung_cycle one, rung_cycle other)
{
    return one > other ? one : other;
}

/* No such unit, link or index. */
#define RUNG_NONE UINT32_MAX

enum rung_error_kind {
    RUNG_ERROR_NONE,
    RUNG_ERROR_FAILED, /* the host or a unit failed */
    RUNG_ERROR_INPUT,  /* the user's files or options are wrong */
};

/* Filled by a call that returns false or NULL. Input errors read `file:line:column: cause`. */
struct rung_error {
    enum rung_error_kind kind;
    char text[2044];
};

RUNG_API const char *rung_version(void);

#endif
