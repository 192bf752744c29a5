/*
 * Check tests of one unit. Each macro is the call of rig.h with the same last word, and fails the
 * test on an error, naming the test's line. Those that end in _at serve one port of an array.
 * A macro may evaluate `rig` twice.
 */
#ifndef RUNG_HARNESS_H
#define RUNG_HARNESS_H

#include <check.h>
#include <rung/rig.h>

static inline uint64_t rung_harness_check_(const struct rung_rig *rig, uint64_t value,
                                           const char *file, int line)
{
    if (rung_rig_error(rig))
        ck_abort_msg("%s:%d: %s", file, line, rung_rig_error(rig));
    return value;
}

static inline struct rung_rig *rung_harness_create_(const struct rung_rig_setup *setup,
                                                    const char *file, int line)
{
    const struct rung_manifest own = RUNG_OWN_MANIFEST_;
    struct rung_rig *rig = rung_rig_create(&own, setup);
    rung_harness_check_(rig, 0, file, line);
    return rig;
}

static inline struct rung_statistic rung_harness_statistic_(struct rung_rig *rig, const char *name,
                                                            const char *file, int line)
{
    struct rung_statistic statistic = rung_rig_statistic(rig, name);
    rung_harness_check_(rig, 0, file, line);
    return statistic;
}

/* clang-format off */

#define RUNG_MUST_(call, rig, ...) \
    rung_harness_check_(rig, call(rig, __VA_ARGS__), __FILE__, __LINE__)

/* Takes the members of a rung_rig_setup. The type is a shipped one, or linked into the test. */
#define rung_harness_create(...) \
    rung_harness_create_(&(struct rung_rig_setup){.type = __VA_ARGS__}, __FILE__, __LINE__)
#define rung_harness_destroy(rig) rung_rig_destroy(rig)

#define rung_harness_now(rig) rung_rig_now(rig)
#define rung_harness_step(rig, cycles) RUNG_MUST_(rung_rig_step, rig, cycles)
#define rung_harness_end(rig) rung_harness_check_(rig, rung_rig_end(rig), __FILE__, __LINE__)

/* The last argument points to the message. */
#define rung_harness_feed(rig, port, ...) rung_harness_feed_at(rig, port, 0, __VA_ARGS__)
#define rung_harness_feed_at(rig, port, index, ...) \
    RUNG_MUST_(rung_rig_feed, rig, port, index, (__VA_ARGS__), sizeof *(__VA_ARGS__))
#define rung_harness_read(rig, port, ...) rung_harness_read_at(rig, port, 0, __VA_ARGS__)
#define rung_harness_read_at(rig, port, index, ...) \
    RUNG_MUST_(rung_rig_read, rig, port, index, (__VA_ARGS__), sizeof *(__VA_ARGS__))

#define rung_harness_stall(rig, port, stalled) rung_harness_stall_at(rig, port, 0, stalled)
#define rung_harness_stall_at(rig, port, index, stalled) \
    RUNG_MUST_(rung_rig_stall, rig, port, index, stalled)

#define rung_harness_unsent(rig, port) rung_harness_unsent_at(rig, port, 0)
#define rung_harness_unsent_at(rig, port, index) RUNG_MUST_(rung_rig_unsent, rig, port, index)
#define rung_harness_unread(rig, port) rung_harness_unread_at(rig, port, 0)
#define rung_harness_unread_at(rig, port, index) RUNG_MUST_(rung_rig_unread, rig, port, index)

#define rung_harness_unit(rig) rung_rig_unit(rig)
#define rung_harness_statistic(rig, name) rung_harness_statistic_(rig, name, __FILE__, __LINE__)

/* clang-format on */

#endif
