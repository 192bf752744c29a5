/* The fuzz targets without a fuzzer: on their seeds and findings, and against their sandbox. */
#include "findings.h"
#include "support/command.h"
#include "support/suite.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    CUTS = 8 /* of each seed */
};

static const struct target *target;
static unsigned seed_count, refusal_count;

static void replay_seed(const struct bytes *seed)
{
    struct rung_error error;
    ck_assert_msg(target_try(target, *seed, &error), "%s, seed %u: %s", target->name, seed_count,
                  error.text);
    seed_count++;
    for (size_t cut = 0; cut < CUTS; cut++) {
        struct bytes part = {seed->start, seed->size * cut / CUTS};
        refusal_count += !target_try(target, part, &error);
    }
}

START_TEST(seeds_are_accepted_and_some_of_their_parts_refused)
{
    target = targets[_i];
    seed_count = refusal_count = 0;
    target->make_seeds(replay_seed);
    ck_assert_uint_gt(seed_count, 0);
    ck_assert_uint_gt(refusal_count, 0);
}
END_TEST

START_TEST(findings_stay_fixed)
{
    const struct finding *finding = &findings[_i];
    struct rung_error error;
    bool is_accepted = target_try(finding->target, finding->input, &error);
    ck_assert_msg(is_accepted == !finding->message, "%s", is_accepted ? "accepted" : error.text);
    if (finding->message)
        assert_contains(error.text, finding->message);
}
END_TEST

static void assert_kept_in(struct bytes input, const char *message)
{
    struct rung_error error;
    ck_assert(!target_try(&topology_target, input, &error));
    assert_contains(error.text, message);
}

#define ASSERT_KEPT_IN(input, message) assert_kept_in((struct bytes)LITERAL(input), message)

START_TEST(nothing_leaves_the_sandbox)
{
    char plugin[4096];
    (void)snprintf(plugin, sizeof plugin, "%s/tests/program/plain-core.so", getenv("RUNG_BUILD"));
    write_file("outside.yaml", "include: three-units.yaml");
    ck_assert(mkdir("inside", 0700) == 0 && chdir("inside") == 0);
    struct bytes library = read_whole(plugin);
    write_input(library);
    free((char *)library.start);

    ASSERT_KEPT_IN("plugins: " INPUT_FILE, "the sandbox loads nothing");
    ASSERT_KEPT_IN("include: " HERE "../outside.yaml", "Permission denied");
    ASSERT_KEPT_IN("include: pipeline.yaml\0program.command=touch ../touched",
                   "the sandbox refuses the command of program[0]");
    ASSERT_KEPT_IN("include: dram.yaml\0dram.log=../log", "the sandbox refuses the log of dram");
    ASSERT_KEPT_IN("include: dram.yaml\0trace=../outside.yaml",
                   "the sandbox refuses the file of client");
    ASSERT_KEPT_IN("units: {'a[i < 9M]': {type: basic.relay}}", "out of memory");
    ck_assert_uint_eq(count_files(".."), 2);
}
END_TEST

void add_tests(TCase *tests)
{
    int target_count = 0;
    while (targets[target_count])
        target_count++;
    use_temporary_folders(tests);
    tcase_add_loop_test(tests, seeds_are_accepted_and_some_of_their_parts_refused, 0, target_count);
    tcase_add_loop_test(tests, findings_stay_fixed, 0, finding_count);
    tcase_add_test(tests, nothing_leaves_the_sandbox);
}
