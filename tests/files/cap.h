/* Runs the command under a cap on its memory. */
#ifndef TESTS_FILES_CAP_H
#define TESTS_FILES_CAP_H

#include "support/command.h"
#include "support/suite.h"

#include <string.h>
#include <sys/resource.h>

enum {
    USUAL_MIB = 64 /* of addresses, with those of the command's libraries */
};

/* The command inherits the cap. A sanitizer's shadow memory would not fit under any. */
static inline void assert_refused_within(unsigned mib, const char *const *words,
                                         const char *message)
{
    struct rlimit usual;
    ck_assert_int_eq(getrlimit(RLIMIT_AS, &usual), 0);
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
    ck_assert_int_eq(setrlimit(RLIMIT_AS, &(struct rlimit){(rlim_t)mib << 20, usual.rlim_max}), 0);
#endif
    struct process process = start_rung((struct redirection){0}, words);
    ck_assert_int_eq(setrlimit(RLIMIT_AS, &usual), 0);
    process = process_complete(process);
    ck_assert_msg(process.status == 2 && strstr(process.err, message),
                  "expected '%s' within %u MiB, not status %d: %.1000s", message, mib,
                  process.status, process.err);
    process_finish(&process);
}

#endif
