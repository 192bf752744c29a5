/* Options, help, and the commands that do not simulate. */
#include "cli/samples.h"

#include <sys/stat.h>
#include <unistd.h>

START_TEST(version_and_help)
{
    assert_prints(RUNG("--version"), "rung " RUNG_VERSION "\n");
    assert_prints(RUNG("--help"), "\n  describe [TYPE] ");
    assert_prints(RUNG("help"), "Usage: rung COMMAND");
    assert_prints(RUNG("help", "expand"), "-o, --output FILE");
    assert_prints(RUNG("run", "-h"), "common-atomic (default), atomic, spinlock, mutex\n");
    assert_prints(RUNG("run", "-h"), "\n  --sample-units PATTERN  Sample");
    assert_prints(RUNG("run", "-h"), "\n  --watchdog N            Warn");
    assert_prints(RUNG("run", "--wrong", "--help"), "Usage: rung run TOPOLOGY");

    struct process bare = RUNG(NULL);
    ck_assert_int_eq(bare.status, 2);
    ck_assert_str_eq(bare.out, "");
    assert_contains(bare.err, "Usage: rung COMMAND");
    process_finish(&bare);
}
END_TEST

static const struct {
    const char *words[7];
    const char *message;
} mistakes[] = {
    {{"chek"}, "rung: unknown command 'chek'; did you mean 'check'?"},
    {{"help", "expnad"}, "rung: unknown command 'expnad'; did you mean 'expand'?"},
    {{"--verison"}, "rung: unknown option '--verison'; did you mean '--version'?"},
    {{"run"}, "rung run: missing TOPOLOGY; see 'rung run --help'"},
    {{"run", "chain.yaml", "more"},
     "rung run: unexpected argument 'more'; a program goes after '--', and a recording after "
     "--workload"},
    {{"run", "--", "gzip", "-k"}, "rung run: missing TOPOLOGY before '--'; see 'rung run --help'"},
    {{"restore"},
     "rung: unknown command 'restore'; 'rung resume CHECKPOINT' goes on with a saved run"},
    {{"resume", "a.ckpt", "--set=n=5"},
     "rung resume: unknown option '--set'; a checkpoint keeps the topology, seed and limits of its "
     "run"},
    {{"run", "chain.yaml", "-o", "a.json"},
     "rung run: unknown option '-o'; did you mean '--json'?"},
    {{"bench", "barrier", "--threads", "2"},
     "rung bench barrier: unknown option '--threads'; did you mean '--workers'?"},
    {{"sweep", "cpu", "--threads", "2"},
     "rung sweep: unknown option '--threads'; did you mean '--jobs'?"},
    {{"sweep", "cpu", "--workload", "a.rung"},
     "rung sweep: unknown option '--workload'; here a chip takes --set program.workload=FILE"},
    {{"topologies", "--workload"},
     "rung topologies: unknown option '--workload'; expected one of: --folder, --help"},
    {{"check", "chain.yaml", "more"},
     "rung check: unexpected argument 'more'; see 'rung check --help'"},
    {{"run", "chain.yaml", "n=5"},
     "rung run: unexpected argument 'n=5'; did you mean '--set n=5'?"},
    {{"topologies", "n=5"},
     "rung topologies: unexpected argument 'n=5'; see 'rung topologies --help'"},
    {{"run", "chain.yaml", "--thread=2"},
     "rung run: unknown option '--thread'; did you mean '--threads'?"},
    {{"run", "chain.yaml", "--sync", "mutx"},
     "rung run: unknown value 'mutx' for --sync; did you mean 'mutex'?"},
    {{"run", "chain.yaml", "--partition", "xyz"},
     "rung run: unknown value 'xyz' for --partition; expected one of: locality, random"},
    {{"run", "chain.yaml", "--lockstep=no"}, "rung run: --lockstep takes no value"},
    {{"run", "chain.yaml", "--seed"}, "rung run: --seed needs a value: --seed N"},
    {{"run", "chain.yaml", "--json", ""}, "rung run: --json needs a value: --json FILE"},
    {{"run", "chain.yaml", "--json", "--per-unit"}, "rung run: --json needs a value: --json FILE"},
    {{"run", "chain.yaml", "--threads", "1025"},
     "rung run: --threads takes a whole number from 1 to 1024, not '1025'"},
    {{"run", "chain.yaml", "--cycles", "0"},
     "rung run: --cycles takes a whole number from 1 to 4611686018427387904, not '0'"},
    {{"run", "chain.yaml", "--cycles", "10", "--warmup", "10"},
     "rung run: --warmup 10 must be below --cycles 10, which includes the warm-up"},
    {{"describe", "basic.snik"},
     "rung describe: unknown type 'basic.snik'; did you mean 'basic.sink'?"},
    {{"describe", "basik.sink"},
     "rung describe: unknown type 'basik.sink', which may need --plugin LIB.so; did you mean "
     "'basic.sink'?"},
    {{"describe", "mesh"},
     "rung describe: 'mesh' is no unit type; for a topology's params, see the top of "
     "'rung expand mesh'"},
    {{"describe", "chain.yaml"},
     "rung describe: 'chain.yaml' is no unit type; for a topology's params, see the top of "
     "'rung expand chain.yaml'"},
    {{"expand", "chain.yaml", "-o", "./chain.yaml"},
     "rung expand: './chain.yaml' is the topology; name another file to write"},
    {{"run", "chain.yaml", "--json", "chain.yaml"},
     "rung run: 'chain.yaml' is the topology; name another file to write"},
};

START_TEST(mistakes_are_explained)
{
    struct process process = start_rung((struct redirection){0}, mistakes[_i].words);
    assert_refused(process_complete(process), 2, mistakes[_i].message);
}
END_TEST

START_TEST(numbers_are_exact)
{
    static const char *const spellings[][2] = {
        {"0", "0"},
        {"010", "10"},
        {"3e6", "3000000"},
        {"3_000_000", "3000000"},
        {"2.50E+1", "25"},
        {"10k", "10000"},
        {"2.5M", "2500000"},
        {"1_000G", "1000000000000"},
        {"3T", "3000000000000"},
        {"9.007199254740993e15", "9007199254740993"},
        {"18446744073709551615", "\"18446744073709551615\""},
    };
    for (size_t i = 0; i < sizeof spellings / sizeof spellings[0]; i++) {
        json_t *result =
            printed_result(RUNG("run", "--seed", spellings[i][0], "--json=-", "--", "chain.yaml"));
        assert_member(result, "seed", spellings[i][1]);
        json_decref(result);
    }
}
END_TEST

START_TEST(numbers_are_strict)
{
    const char *const *wrong =
        WORDS("-1", "+1", " 1", "1 ", "1x", "1.5", "1.000", "1,000", "1.25e1", "1e", "1e-1", "e3",
              "1.", "_1", "1_", "1__0", "0x10", "nan", "2e19", "18446744073709551616",
              "0e99999999999999999", "k", "1m", "1MB", "1e3k", "1.0005k", "18446745T");
    for (; *wrong; wrong++) {
        char message[200];
        (void)snprintf(
            message, sizeof message,
            "rung run: --seed takes a whole number from 0 to 18446744073709551615, not '%s'",
            *wrong);
        assert_refused(RUNG("run", "chain.yaml", "--seed", *wrong), 2, message);
    }
}
END_TEST

START_TEST(check_counts)
{
    assert_prints(RUNG("check", "chain.yaml", "--set", "n=1200"),
                  "chain.yaml: 1,202 units, 1,201 links\n"
                  "  1,200  basic.relay\n"
                  "      1  basic.sink\n"
                  "      1  basic.source\n");
}
END_TEST

START_TEST(a_bad_topology_is_placed_and_writes_nothing)
{
    write_file("bad.yaml", "units:\n  a: {type: basic.rely}\n");
    struct process runs[] = {
        RUNG("check", "bad.yaml"),
        RUNG("run", "bad.yaml", "--json", "out"),
        RUNG("expand", "bad.yaml", "-o", "out"),
    };
    for (size_t i = 0; i < sizeof runs / sizeof runs[0]; i++) {
        ck_assert_int_eq(runs[i].status, 2);
        ck_assert_str_eq(runs[i].out, "");
        ck_assert_ptr_eq(strstr(runs[i].err, "bad.yaml:2:13: "), runs[i].err);
        assert_contains(runs[i].err, "did you mean 'basic.relay'?\n");
        process_finish(&runs[i]);
    }
    ck_assert_uint_eq(count_files("."), SAMPLE_COUNT + 1);
}
END_TEST

START_TEST(another_kind_of_file_is_named)
{
    assert_prints(RUNG("run", "chain.yaml", "--checkpoint=a.ckpt", "--checkpoint-at=9"), "drained");
    assert_refused(RUNG("run", "a.ckpt"), 2,
                   "rung run: 'a.ckpt' is a checkpoint, not a topology; try 'rung resume a.ckpt'");
    write_file("a.rung", "RUNGPROG\2");
    assert_refused(RUNG("sweep", "a.rung", "--vary=n=1"), 2,
                   "rung sweep: 'a.rung' is a recording, not a topology; try 'rung run cpu "
                   "--workload a.rung' (at n=1)");
    assert_refused(
        RUNG("run", "--", "/bin/sh"), 2,
        "rung run: '/bin/sh' is a program, not a topology; try 'rung run cpu -- /bin/sh'");
}
END_TEST

START_TEST(describe_lists_and_explains)
{
    assert_prints(RUNG("describe"), "\nbasic.source ");
    struct process sink = RUNG("describe", "basic.sink");
    assert_contains(sink.out, "\nParameters:\n  every ");
    assert_contains(sink.out, "in cycles; default 1\n");
    assert_contains(sink.out, "\nPorts:\n  in ");
    assert_contains(sink.out, "\nStatistics:\n  received ");
    assert_prints(sink, "histogram, in cycles\n");
}
END_TEST

START_TEST(an_expansion_runs_to_the_same_digest)
{
    ck_assert_int_eq(mkdir("flat", 0700), 0);
    assert_prints(RUNG("expand", "chain.yaml", "--set", "n=5", "-o", "flat/chain.yaml"), "");
    char *flat = read_file("flat/chain.yaml");
    assert_prints(RUNG("expand", "chain.yaml", "--set", "n=5"), flat);
    free(flat);

    json_t *original = printed_result(RUNG("run", "chain.yaml", "--set", "n=5", "--json", "-"));
    ck_assert_int_eq(unlink("chain.yaml"), 0);
    json_t *expanded = printed_result(RUNG("run", "flat/chain.yaml", "--json", "-"));
    ck_assert(json_equal(member_at(original, "digest"), member_at(expanded, "digest")));
    assert_member(expanded, "totals/basic.sink/latency/max", "6");
    json_decref(original);
    json_decref(expanded);
}
END_TEST

START_TEST(a_failed_write_to_standard_output_is_a_failure)
{
    const char *const *lines[] = {
        WORDS("--version"),
        WORDS("--help"),
        WORDS("describe"),
        WORDS("check", "chain.yaml"),
        WORDS("expand", "chain.yaml"),
        WORDS("run", "chain.yaml"),
        WORDS("run", "chain.yaml", "--json", "-"),
    };
    for (size_t i = 0; i < sizeof lines / sizeof lines[0]; i++) {
        struct process process =
            process_complete(start_rung((struct redirection){.out = "/dev/full"}, lines[i]));
        ck_assert_int_eq(process.status, 1);
        assert_contains(process.err, "No space left on device\n");
        ck_assert_ptr_eq(strchr(process.err, '\n'), strrchr(process.err, '\n'));
        process_finish(&process);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    use_samples(tests);
    tcase_add_test(tests, version_and_help);
    tcase_add_loop_test(tests, mistakes_are_explained, 0, sizeof mistakes / sizeof mistakes[0]);
    tcase_add_test(tests, numbers_are_exact);
    tcase_add_test(tests, numbers_are_strict);
    tcase_add_test(tests, check_counts);
    tcase_add_test(tests, a_bad_topology_is_placed_and_writes_nothing);
    tcase_add_test(tests, another_kind_of_file_is_named);
    tcase_add_test(tests, describe_lists_and_explains);
    tcase_add_test(tests, an_expansion_runs_to_the_same_digest);
    tcase_add_test(tests, a_failed_write_to_standard_output_is_a_failure);
}
