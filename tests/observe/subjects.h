/* Runs the command on topologies that use the units of faulty.c and sound.c. */
#ifndef TESTS_OBSERVE_SUBJECTS_H
#define TESTS_OBSERVE_SUBJECTS_H

#include "cli/samples.h"

#include <limits.h>
#include <unistd.h>

#define SUBJECTS "plugins: [subjects.so]\n"

static inline void link_subjects(void)
{
    char built[PATH_MAX];
    (void)snprintf(built, sizeof built, "%s/tests/observe/subjects.so", getenv("RUNG_BUILD"));
    ck_assert_int_eq(symlink(built, "subjects.so"), 0);
}

/* Each test starts in a folder with the plug-in and the samples. */
static inline void use_subjects(TCase *tests)
{
    use_samples(tests);
    tcase_add_checked_fixture(tests, link_subjects, NULL);
}

static inline void assert_done(struct process process)
{
    assert_prints(process, "");
}

static inline void assert_file(const char *path, const char *expected)
{
    char *text = read_file(path);
    ck_assert_str_eq(text, expected);
    free(text);
}

static inline void assert_file_has(const char *path, const char *part)
{
    char *text = read_file(path);
    assert_contains(text, part);
    free(text);
}

#endif
