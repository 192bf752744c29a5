/* A run writes over no file that it reads, and writes no file twice. */
#include "support/command.h"
#include "support/suite.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define TRACE "0x0 R\n"
#define PAIR                                               \
    "include: modules/ddr.yaml\n"                          \
    "units:\n"                                             \
    "  client[i < 2]: {type: mem.trace, file: requests}\n" \
    "  dram[i < 2]: {type: ddr4_2400}\n"                   \
    "links: ['client[i].port <-> dram[i].up[0]']\n"

static void write_pair(void)
{
    write_file("pair.yaml", PAIR);
    write_file("requests", TRACE);
    ck_assert_int_eq(symlink("requests", "alias"), 0);
}

static void assert_holds(const char *path, const char *expected)
{
    char *text = read_file(path);
    ck_assert_str_eq(text, expected);
    free(text);
}

static const struct {
    const char *one, *other, *error;
} clashes[] = {
    {"--json=requests", "--seed=1",
     "'requests' is the file of client[0]; name another file for the --json file"},
    {"--checkpoint=alias", "--checkpoint-at=1",
     "'alias' is the file of client[0]; name another file for the --checkpoint file"},
    {"--log=./requests", "--seed=1", "is the file of client[0]; name another file for the --log"},
    {"--set=dram[1].log=requests", "--seed=1",
     "is the file of client[0]; name another file for the log of dram[1]"},
    {"--set=dram[0].log=pair.yaml", "--seed=1",
     "is the topology; name another file for the log of dram[0]"},
    {"--set=dram[0].log=out", "--set=dram[1].log=./out",
     "is the log of dram[0]; name another file for the log of dram[1]"},
    {"--set=dram[0].log=samples.csv", "--sample=10",
     "is the --sample file; name another file for the log of dram[0]"},
};

START_TEST(a_clash_is_refused_and_changes_no_file)
{
    struct process run = RUNG("run", "pair.yaml", clashes[_i].one, clashes[_i].other);
    assert_contains(run.err, clashes[_i].error);
    ck_assert_int_eq(run.status, 2);
    process_finish(&run);
    assert_holds("requests", TRACE);
    assert_holds("pair.yaml", PAIR);
    ck_assert_uint_eq(count_files("."), 3);
}
END_TEST

static const char *const other_commands[][4] = {
    {"sweep", "--vary=seed=1", "--output=alias", "for the --output file (at seed=1)"},
    {"sweep", "--vary=dram[0].log=out,requests", "--seed=1", "for the log of dram[0] (at "},
    {"expand", "--output=requests", "--output=alias", "for the --output file"},
    {"graph", "--unfold", "--output=requests", "for the --output file"},
    {"verify", "--set=dram[0].log=requests", "--seed=1", "for the log of dram[0]"},
    {"check", "--set=dram[0].log=out", "--set=dram[1].log=alias", "for the log of dram[1]"},
};

START_TEST(every_command_spares_the_inputs)
{
    const char *const *words = other_commands[_i];
    struct process run = RUNG(words[0], "pair.yaml", words[1], words[2]);
    assert_contains(run.err, "is the file of client[0]; name another file");
    assert_contains(run.err, words[3]);
    ck_assert_int_eq(run.status, 2);
    process_finish(&run);
    assert_holds("requests", TRACE);
    ck_assert_uint_eq(count_files("."), 3);
}
END_TEST

START_TEST(an_included_file_is_spared)
{
    write_file("top.yaml", "include: pair.yaml\n");
    struct process run = RUNG("expand", "top.yaml", "-o", "pair.yaml");
    assert_contains(run.err, "'pair.yaml' is part of the topology; name another file");
    ck_assert_int_eq(run.status, 2);
    process_finish(&run);
    assert_holds("pair.yaml", PAIR);
}
END_TEST

START_TEST(two_units_may_not_write_one_pipe)
{
    ck_assert_int_eq(mkfifo("pipe", 0600), 0);
    struct process run =
        RUNG("run", "pair.yaml", "--set=dram[0].log=pipe", "--set=dram[1].log=pipe");
    assert_contains(run.err,
                    "pipe' is the log of dram[0]; name another file for the log of dram[1]");
    ck_assert_int_eq(run.status, 2);
    process_finish(&run);
}
END_TEST

START_TEST(units_may_share_an_input_or_a_device)
{
    struct process run = RUNG("run", "pair.yaml", "--set=dram[0].log=/dev/null",
                              "--set=dram[1].log=/dev/null", "--threads=1");
    ck_assert_str_eq(run.err, "");
    ck_assert_int_eq(run.status, 0);
    process_finish(&run);
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_checked_fixture(tests, write_pair, NULL);
    tcase_add_loop_test(tests, a_clash_is_refused_and_changes_no_file, 0,
                        sizeof clashes / sizeof clashes[0]);
    tcase_add_loop_test(tests, every_command_spares_the_inputs, 0,
                        sizeof other_commands / sizeof other_commands[0]);
    tcase_add_test(tests, an_included_file_is_spared);
    tcase_add_test(tests, two_units_may_not_write_one_pipe);
    tcase_add_test(tests, units_may_share_an_input_or_a_device);
}
