/* rung_record_program(), as another program calls it. */
#include "support/command.h"
#include "support/suite.h"

#include <rung/recording.h>

static const char *const no_words[] = {NULL}, *const words[] = {"true", NULL};

static const struct {
    struct rung_recording_options options;
    const char *cause;
} faults[] = {
    {{.name = "out"}, "need either a 'command' with a program or a 'workload'"},
    {{.name = "out", .command = no_words}, "need either"},
    {{.name = "out", .command = words, .workload = "in"}, "need either"},
    {{.workload = "in"}, "need a 'name' for the output"},
    {{.name = "out", .command = words, .cores = RUNG_PROGRAM_CORES_MAX + 1}, "more 'cores'"},
    {{.name = "out", .workload = "in", .format = RUNG_FORMAT_CHAMPSIM + 1}, "a later release"},
    {{.name = "out", .workload = "in", .reserved_[3] = 1}, "a later release"},
};

START_TEST(faulty_options_are_refused)
{
    struct rung_recording_summary summary;
    struct rung_error error = {0};
    ck_assert(!rung_record_program(&faults[_i].options, stdout, &summary, &error));
    ck_assert_int_eq(error.kind, RUNG_ERROR_INPUT);
    assert_contains(error.text, faults[_i].cause);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, faulty_options_are_refused, 0, sizeof faults / sizeof *faults);
}
