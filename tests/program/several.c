/* Several recorded programs on one chip. */
#include "fixture.h"
#include "program/sketch.h"

#include <unistd.h>

enum {
    LINE = 64,
    STORES = 200,
};

/* Stores once to each of so many lines, with one instruction each. */
static void write_stores(const char *path, uint64_t count)
{
    static const struct rung_uop store[] = {{.kind = RUNG_UOP_STORE_ADDRESS},
                                            {.kind = RUNG_UOP_STORE_DATA}};
    struct rung_error error;
    struct rung_sketch *sketch = rung_sketch_create(path, &error);
    ck_assert_msg(sketch, "%s", error.text);
    uint32_t block = rung_sketch_block(sketch, LINE, store, 2, RUNG_BRANCH_NONE, 0);
    for (uint64_t i = 0; i < count; i++)
        rung_sketch_step(sketch, 0, block, &(uint64_t){0x100000 + i * LINE}, false);
    ck_assert_msg(rung_sketch_finish(sketch, &error), "%s", error.text);
}

static void write_traces(void)
{
    write_stores("t0.rung", STORES);
    write_stores("t1.rung", UINT64_C(3) * STORES);
}

#define RUN_TWO(chip, ...) \
    RUNG("run", chip, "--set=cores=2", "--set=programs=2", "--json=result.json", __VA_ARGS__)
#define OF_PROGRAM(number, name) figure("programs/program[" #number "]/" name)

static void assert_instructions(struct process run, int64_t first, int64_t second)
{
    assert_status(run, 0);
    ck_assert_int_eq(OF_PROGRAM(0, "instructions"), first);
    ck_assert_int_eq(OF_PROGRAM(1, "instructions"), second);
}

static const char *const chips[][2] = {
    {"manycore", "--seed=1"},
    {"thousand-core", "--set=core=westmere"},
};

/* If they shared them, each store would take its line from the other, or find it on the chip. */
START_TEST(two_copies_of_a_trace_share_no_lines)
{
    assert_instructions(RUN_TWO(chips[_i][0], chips[_i][1], "--workload=t0.rung"), STORES, STORES);
    ck_assert_int_eq(figure("totals/mem.cache/invalidations"), 0);
    ck_assert_int_eq(figure("totals/mem.cache/downgrades"), 0);
    ck_assert_int_eq(figure(_i ? "totals/mem.dram/reads" : "totals/mem.fixed/reads"),
                     INT64_C(2) * (STORES + 1));
}

START_TEST(each_way_to_give_two_traces_gives_one_result)
{
    assert_instructions(RUN_TWO("manycore", "--workload=t0.rung", "--workload=t1.rung"), 200, 600);
    struct path first = digest();
    const char *const ways[][2] = {
        {"--set=program[p].workload=t${p}.rung", "--threads=2"},
        {"--set=program[0].workload=t0.rung", "--workload=t1.rung"},
        {"--set=program[1].workload=t1.rung", "--workload=t0.rung"},
    };
    for (size_t i = 0; i < LENGTH(ways); i++) {
        assert_status(RUN_TWO("manycore", ways[i][0], ways[i][1]), 0);
        ck_assert_str_eq(digest().text, first.text);
    }
}

START_TEST(a_programs_own_setting_beats_an_option)
{
    assert_instructions(RUN_TWO("manycore", "--workload=t1.rung", "--instructions=50",
                                "--set=program[1].max_instructions=70"),
                        50, 70);
}

/* Two machines that share nothing. A store takes a cycle, and the memory's time and two links. */
#define APART                                                         \
    "include: modules/cores.yaml\n"                                   \
    "units:\n"                                                        \
    "  job[j < 2]: {type: cpu.scheduler}\n"                           \
    "  core[j < 2]: {type: cpu.inorder}\n"                            \
    "  memory[j < 2]: {type: mem.fixed, latency: 7 + 10 * j}\n"       \
    "links:\n"                                                        \
    "  - {link: 'core[j].threads <-> job[j].cores[0]', latency: 5}\n" \
    "  - core[j].data <-> memory[j].up[0]\n"

START_TEST(the_summary_and_the_result_show_each_program)
{
    write_file("apart.yaml", APART);
    /* A program's time also holds its thread's way to the core and back, and its last cycle. */
    assert_prints(
        RUNG("run", "apart.yaml", "--workload=t0.rung", "--workload=t1.rung", "--json=result.json"),
        "\nPrograms  cores  threads     instructions     IPC           cycles      time  end\n"
        "  job[0]      1        1              200   0.100            2,011   2.01 us  status 0"
        "    t0.rung\n"
        "  job[1]      1        1              600   0.050           12,011     12 us  status 0"
        "    t1.rung\n");
    json_t *result = read_result("result.json");
    assert_member(result, "programs/job[0]/ipc", "0.1");
    assert_member(result, "programs/job[1]/run_cycles", "12011");
    assert_member(result, "programs/job[1]/simulated_seconds", "12.011e-6");
    assert_member(result, "programs/job[1]/finished", "true");
    json_decref(result);
}

START_TEST(a_warm_up_and_a_limit_cut_each_programs_figures)
{
    write_file("apart.yaml", APART);
    assert_prints(RUNG("run", "apart.yaml", "--workload=t0.rung", "--warmup=1000", "--cycles=3000",
                       "--json=result.json"),
                  "unfinished  t0.rung\n");
    ck_assert_int_eq(figure("programs/job[0]/run_cycles"), 2011 - 1000);
    ck_assert_int_eq(figure("programs/job[1]/run_cycles"), 2000);
    ck_assert_int_eq(figure("programs/job[1]/instructions"), 2000 / 20);
    ck_assert_int_eq(OF_SCHEDULER("finished"), 1);
}

START_TEST(a_core_of_several_units_counts_for_its_program)
{
    assert_instructions(RUN_TWO("pipeline", "--workload=t1.rung", "--workload=t0.rung"), 600, 200);
}

START_TEST(every_core_goes_to_one_program)
{
    assert_status(RUNG("run", "manycore", "--set=cores=8", "--set=programs=3",
                       "--set=program.sample=1", "--json=result.json"),
                  0);
    ck_assert_int_eq(OF_PROGRAM(0, "cores"), 2);
    ck_assert_int_eq(OF_PROGRAM(1, "threads"), 3);
    ck_assert_int_eq(OF_PROGRAM(2, "threads"), 3);
}

START_TEST(a_lone_scheduler_may_have_any_name)
{
    write_file("one.yaml", "units:\n"
                           "  job: {type: cpu.scheduler, workload: t0.rung, max_instructions: 5}\n"
                           "  core: {type: cpu.inorder}\n"
                           "  memory: {type: mem.fixed}\n"
                           "links:\n"
                           "  - core.threads <-> job.cores[0]\n"
                           "  - core.data <-> memory.up[0]\n");
    assert_status(
        RUNG("run", "one.yaml", "--workload=t1.rung", "--instructions=300", "--json=result.json"),
        0);
    ck_assert_int_eq(figure("programs/job/instructions"), 300);
}

START_TEST(what_does_not_fit_says_what_to_do)
{
    assert_refused(RUNG("run", "manycore", "--workload=t0.rung", "--workload=t1.rung"), 2,
                   "rung run: manycore has room for 1 workload, not 2; give it a cpu.scheduler for "
                   "each, as --set programs=2 does on a shipped chip");
    assert_refused(RUN_TWO("manycore", "--set=program.workload=t0.rung", "--", "true"), 2,
                   "rung run: each of the 2 programs of manycore is set already; change one with "
                   "--set 'program[0].command=...'");
    assert_refused(RUNG("record", "-o", "a", "--workload=t0.rung", "--workload=t1.rung"), 2,
                   "rung record: a recording holds one program; give one --workload");
    assert_refused(
        RUN_TWO("manycore", "--workload=t0.rung", "--workload=t1.rung", "--json=t0.rung"), 2,
        "rung run: t0.rung is the program, and would be overwritten");
}

START_TEST(any_live_program_is_guarded)
{
    const char *const live = "--set=program[1].command=./t0.rung now";
    assert_refused(RUN_TWO("manycore", live, "--json=-"), 2,
                   "rung run: a live program keeps standard output; name a file in place of '-'");
    assert_refused(RUNG("bench", "scaling", "manycore", "--set=programs=2", live, "--json=-"), 2,
                   "rung bench scaling: a live program keeps standard output; name a file in place "
                   "of '-'");
    assert_refused(RUN_TWO("manycore", live, "--json=t0.rung"), 2,
                   "rung run: t0.rung is the program, and would be overwritten");
    assert_refused(RUN_TWO("manycore", live, "--checkpoint=saved"), 2,
                   "rung run: a live program cannot be saved; record it with 'rung record' first");
}

START_TEST(a_name_that_is_not_utf_8_still_gives_a_result)
{
    ck_assert_int_eq(symlink(".", "caf\xe9"), 0);
    assert_instructions(RUN_TWO("manycore", "--workload=caf\xe9/t0.rung"), STORES, STORES);
}

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_checked_fixture(tests, write_traces, NULL);
    tcase_add_loop_test(tests, two_copies_of_a_trace_share_no_lines, 0, LENGTH(chips));
    tcase_add_test(tests, each_way_to_give_two_traces_gives_one_result);
    tcase_add_test(tests, a_programs_own_setting_beats_an_option);
    tcase_add_test(tests, the_summary_and_the_result_show_each_program);
    tcase_add_test(tests, a_warm_up_and_a_limit_cut_each_programs_figures);
    tcase_add_test(tests, a_core_of_several_units_counts_for_its_program);
    tcase_add_test(tests, every_core_goes_to_one_program);
    tcase_add_test(tests, a_lone_scheduler_may_have_any_name);
    tcase_add_test(tests, what_does_not_fit_says_what_to_do);
    tcase_add_test(tests, any_live_program_is_guarded);
    tcase_add_test(tests, a_name_that_is_not_utf_8_still_gives_a_result);
}
