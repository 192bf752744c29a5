/*
 * test.script is a core that sends the requests in its `text`: "L0 S40 @100 F80" is a load of
 * 0x0, a store to 0x40 and, in cycle 100, a fetch of 0x80. Each waits for all answers before it,
 * unless it follows a "+".
 */
#ifndef TESTS_MODELS_CACHE_SCRIPT_H
#define TESTS_MODELS_CACHE_SCRIPT_H

#include "support/run.h"

/* Runs YAML that is made from a format, on one thread. */
struct run run_formatted(const char *format, ...) RUNG_PRINTF(1, 2);

/* A core on `l1`, on a memory of 100 cycles. Each text goes between its unit's braces. */
struct run run_alone(const char *core, const char *cache);

/* Fails the test unless the topology is refused or its run fails, with `cause` in the error. */
void expect_failure(const char *yaml, const char *cause);

#endif
