/* `rung run --chunks`: what adds up, what survives, and what is refused. */
#include "fixture.h"
#include "program/sketch.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    STEPS = 4000,
    LONG_STEPS = 100000 /* several pieces of a recording, so that a seek passes some unread */
};

static void assert_same(json_t *found, json_t *expected, const char *path)
{
    ck_assert_msg(json_equal(member_at(found, path), member_at(expected, path)), "%s is %s, not %s",
                  path, json_dumps(member_at(found, path), JSON_ENCODE_ANY),
                  json_dumps(member_at(expected, path), JSON_ENCODE_ANY));
}

static const struct {
    const char *const *words;
    int64_t instructions;
} parts[] = {
    {WORDS("chip.yaml"), (int64_t)LONG_STEPS *STEP_INSTRUCTIONS},
    {WORDS("chip.yaml", "--roi"), (int64_t)LONG_STEPS / 2 * STEP_INSTRUCTIONS},
    {WORDS("chip.yaml", "--roi", "--fast-forward=100", "--instructions=1e9"), 350000 - 105},
    {WORDS("chip.yaml", "--fast-forward=300000", "--instructions=50000", "--set=cores=2"), 50001},
};

START_TEST(every_instruction_counts_once)
{
    write_program(LONG_STEPS, 1);
    json_t *unbroken = result_of(parts[_i].words, (const char *const[]){NULL});
    json_object_del(member_at(unbroken, "totals/cpu.scheduler"), "run_cycles");
    for (const char *const *count = WORDS("--chunks=1", "--chunks=13"); *count; count++) {
        json_t *chunked = result_of(parts[_i].words, WORDS(*count, "--chunk-warmup=0"));
        ck_assert_int_eq(number_at(chunked, "totals/test.core/instructions"),
                         parts[_i].instructions);
        assert_same(chunked, unbroken, "totals/test.core/address_sum");
        assert_same(chunked, unbroken, "totals/test.core/taken");
        json_object_del(member_at(chunked, "totals/cpu.scheduler"), "run_cycles");
        assert_same(chunked, unbroken, "totals/cpu.scheduler");
        json_decref(chunked);
    }
    json_decref(unbroken);
}
END_TEST

START_TEST(one_chunk_is_the_unbroken_run)
{
    write_program(STEPS, 1);
    json_t *unbroken = result_of(WORDS("cpu"), (const char *const[]){NULL});
    json_t *chunked = result_of(WORDS("cpu"), WORDS("--chunks=1"));
    for (const char *const *path = WORDS("cycles", "digest", "totals", "units"); *path; path++)
        assert_same(chunked, unbroken, *path);
    ck_assert_ptr_null(json_object_get(unbroken, "approximate"));
    json_decref(unbroken);
    json_decref(chunked);
}
END_TEST

/* Each of the 7 laps that count may add a wait for the thread, and for a last write-back. */
START_TEST(histograms_peaks_and_ratios_merge)
{
    write_program(STEPS, 1);
    write_toll_chip();
    json_t *unbroken = result_of(WORDS("toll.yaml"), (const char *const[]){NULL});
    json_t *chunked = result_of(WORDS("toll.yaml"), WORDS("--chunks=4"));
    assert_same(chunked, unbroken, "totals/mem.cache/miss_latency");
    assert_same(chunked, unbroken, "units/cache/miss_rate");
    ck_assert_double_eq(json_real_value(member_at(chunked, "totals/mem.cache/bandwidth")),
                        (double)number_at(unbroken, "totals/mem.cache/bytes") /
                            (double)number_at(chunked, "cycles"));
    ck_assert_double_eq_tol((double)number_at(chunked, "cycles"),
                            (double)number_at(unbroken, "cycles"), 7 * 30);
    json_decref(chunked);

    /* The longest of these simulations is a chunk with its lead-in and head: 7,000 + 2 × 1,750. */
    chunked = result_of(WORDS("chip.yaml"), WORDS("--chunks=4", "--chunk-warmup=0"));
    ck_assert_int_ge(number_at(chunked, "totals/test.core/finished_at"), 10500);
    ck_assert_int_lt(number_at(chunked, "totals/test.core/finished_at"), 2 * 10500);
    json_decref(chunked);
    json_decref(unbroken);
}
END_TEST

START_TEST(the_result_says_that_it_is_approximate)
{
    write_program(STEPS, 1);
    struct process run = RUNG("run", "cpu", "--workload=a.rung", "--chunks=4", "--chunk-warmup=500",
                              "--json=result.json");
    assert_contains(run.out, "This result is approximate: it adds up 4 chunks, each warmed over up "
                             "to 500 instructions.\n"
                             "Estimated error, from overlaps of 1,750 instructions\n");
    assert_contains(run.out, "%  l3.bank misses (");
    assert_contains(run.err, "[4/4] chunk ");
    assert_status(run, 0);
    json_t *result = read_result("result.json");
    assert_member(result, "approximate", "true");
    assert_member(result, "chunks/count", "4");
    assert_member(result, "chunks/warmup", "500");
    assert_member(result, "chunks/error/totals/cpu.ooo/instructions", "0");
    ck_assert_int_gt(number_at(result, "chunks/error/cycles"), 0);
    ck_assert_int_ne(access("result.json.partial", F_OK), 0);
    json_decref(result);
}
END_TEST

START_TEST(workers_change_nothing)
{
    write_program(STEPS, 1);
    json_t *one = result_of(WORDS("cpu"), WORDS("--chunks=5", "--chunk-warmup=900"));
    json_t *three =
        result_of(WORDS("cpu"), WORDS("--chunks=5", "--chunk-warmup=900", "--threads=3"));
    assert_member(three, "host/threads", "3");
    json_object_del(one, "host");
    json_object_del(three, "host");
    ck_assert(json_equal(one, three));
    json_decref(one);
    json_decref(three);
}
END_TEST

#define TOLL_RUN                                                                        \
    "run", "toll.yaml", "--workload=a.rung", "--set=toll.barred=1048576", "--chunks=4", \
        "--json=result.json", "--threads=2"

/* The third chunk stays at the barrier, and so does the fourth, whose lead-in lies before it. */
static struct process run_to_barrier(void)
{
    write_program(STEPS, 1);
    write_toll_chip();
    write_file("barrier", "");
    struct process run = start_rung((struct redirection){0}, WORDS(TOLL_RUN));
    await_lines("result.json.partial", 2);
    return run;
}

static void interrupt_run(int signal)
{
    struct process run = run_to_barrier();
    kill(run.id, signal);
    run = process_complete(run);
    if (signal != SIGKILL)
        assert_contains(run.err, "result.json.partial keeps 2 of 4 chunks; the same command");
    assert_status(run, signal == SIGKILL ? -SIGKILL : 130);
    ck_assert_int_ne(access("result.json", F_OK), 0);
    unlink("barrier");
}

START_TEST(finished_chunks_survive)
{
    interrupt_run(_i ? SIGKILL : SIGINT);
    struct process run = RUNG(TOLL_RUN);
    assert_contains(run.err, "continuing with 2 finished chunks from result.json.partial\n[3/4] ");
    assert_status(run, 0);
    struct path continued = digest();
    assert_status(RUNG(TOLL_RUN), 0);
    ck_assert_str_eq(continued.text, digest().text);
}
END_TEST

START_TEST(a_damaged_line_is_simulated_again)
{
    interrupt_run(SIGTERM);
    char *journal = read_file("result.json.partial");
    char *digit = strstr(journal, "; ") + 2;
    *digit = *digit == '1' ? '2' : '1';
    write_file("result.json.partial", journal);
    free(journal);
    struct process run = RUNG(TOLL_RUN);
    assert_contains(run.err, "continuing with 1 finished chunk from");
    assert_status(run, 0);
}
END_TEST

START_TEST(another_file_is_not_taken_for_the_journal)
{
    write_program(STEPS, 1);
    write_toll_chip();
    write_file("result.json.partial", "a draft\n");
    assert_refused(RUNG(TOLL_RUN), 1,
                   "rung: cannot keep finished chunks in result.json.partial: it is some other "
                   "file; move it away");
    ck_assert_uint_eq(lines_in("result.json.partial"), 1);
    write_file("result.json.partial", "0123abc");
    assert_status(RUNG(TOLL_RUN), 0);
}
END_TEST

START_TEST(changed_inputs_meet_no_old_chunks)
{
    static const char *const changes[] = {"--seed=2", "--chunk-warmup=9", "--set=cache.ways=4",
                                          "--instructions=27000", "--per-unit"};
    interrupt_run(SIGTERM);
    if (_i == 4)
        write_program(STEPS, 2);
    struct process run = RUNG(TOLL_RUN, changes[_i]);
    ck_assert_msg(strncmp(run.err, "[1/4]", 5) == 0, "%s", run.err);
    assert_status(run, 0);
}
END_TEST

START_TEST(a_recording_that_changes_in_mid_run_fails_it)
{
    struct process run = run_to_barrier();
    ck_assert_int_eq(utimensat(AT_FDCWD, "a.rung", (struct timespec[]){{1, 0}, {1, 0}}, 0), 0);
    unlink("barrier");
    run = process_complete(run);
    assert_contains(run.err, "a.rung has changed during the run\n");
    assert_status(run, 1);
    ck_assert_int_ne(access("result.json", F_OK), 0);
}
END_TEST

START_TEST(a_deadlock_fails_its_chunk_alone)
{
    write_program(STEPS, 1);
    write_toll_chip();
    struct process run = RUNG(TOLL_RUN, "--set=toll.fatal=1048576");
    assert_contains(run.err, "chunk 3: rung: ");
    assert_contains(run.err, "an unanswered request for address 0x100000");
    assert_contains(run.err, "keeps 2 of 4 chunks");
    assert_status(run, 1);
}
END_TEST

static void write_threads(void)
{
    struct rung_error error;
    struct rung_sketch *sketch = rung_sketch_create("threads.rung", &error);
    uint32_t block =
        rung_sketch_block(sketch, 64, &(struct rung_uop){.kind = RUNG_UOP_NOP}, 1, 0, 0);
    rung_sketch_step(sketch, rung_sketch_spawn(sketch, 0), block, NULL, false);
    ck_assert_msg(rung_sketch_finish(sketch, &error), "%s", error.text);
}

#define CUT(...) WORDS("run", "--chunks=4", __VA_ARGS__)

static const struct {
    const char *const *words;
    const char *text;
} refusals[] = {
    {CUT("cpu"), "chunks need a recording; give one with --workload\n"},
    {CUT("ring"), "chunks need a program, and the topology has no cpu.scheduler\n"},
    {CUT("cpu", "--", "true"), "a live program cannot be cut into chunks; use 'rung record'"},
    {CUT("cpu", "--workload=threads.rung"),
     "threads.rung: chunks need a program with one thread, and this has 2\n"},
    {CUT("cpu", "--workload=a.champsim"), "a.champsim: chunks must seek, and a ChampSim trace "
                                          "cannot; make a recording of it with 'rung record"},
    {CUT("cpu", "--workload=pipe"), "pipe: chunks must seek, and a pipe cannot"},
    {CUT("cpu", "--workload=a.rung", "--instructions=3500"),
     "a.rung: 3500 instructions are too few for 4 chunks of at least 1000\n"},
    {CUT("cpu", "--workload=a.rung", "--fast-forward=1e6"), "within the fast-forward of 1000000\n"},
    {CUT("cpu", "--workload=a.rung", "--set=cpu.core.page_size=1000"), "is not a power of two\n"},
    {CUT("chip.yaml", "--workload=a.rung"), "its type has no warmer, so chunks would start cold"},
    {CUT("toll.yaml", "--workload=a.rung", "--set=toll.log=a.log"),
     "every chunk would write its 'log'\n"},
    {CUT("cpu", "--cycles=9"), "--cycles does not go with --chunks: --instructions shortens"},
    {CUT("cpu", "--warmup=9"), "--warmup does not go with --chunks: see --fast-forward and"},
    {CUT("cpu", "--checkpoint=c"), "--checkpoint does not go with --chunks: finished chunks are"},
    {CUT("cpu", "--trace=a.vcd"), "--trace does not go with --chunks: each chunk is a simulation"},
    {WORDS("run", "cpu", "--chunk-warmup=5"), "rung run: --chunk-warmup needs --chunks\n"},
};

START_TEST(what_cannot_be_cut_is_refused)
{
    write_program(STEPS, 1);
    write_threads();
    write_toll_chip();
    ck_assert_int_eq(mkfifo("pipe", 0600), 0);
    assert_status(RUNG("record", "--workload=a.rung", "--format=champsim", "-o", "a.champsim"), 0);
    size_t files = count_files(".");
    for (size_t i = 0; i < sizeof refusals / sizeof *refusals; i++) {
        struct process run =
            process_complete(start_rung((struct redirection){0}, refusals[i].words));
        assert_contains(run.err, refusals[i].text);
        ck_assert_ptr_eq(strchr(run.err, '\n'), strrchr(run.err, '\n'));
        assert_status(run, 2);
    }
    ck_assert_uint_eq(count_files("."), files);
}
END_TEST

void add_tests(TCase *tests)
{
    use_chip(tests);
    tcase_add_loop_test(tests, every_instruction_counts_once, 0, sizeof parts / sizeof *parts);
    tcase_add_test(tests, one_chunk_is_the_unbroken_run);
    tcase_add_test(tests, histograms_peaks_and_ratios_merge);
    tcase_add_test(tests, the_result_says_that_it_is_approximate);
    tcase_add_test(tests, workers_change_nothing);
    tcase_add_loop_test(tests, finished_chunks_survive, 0, 2);
    tcase_add_test(tests, a_damaged_line_is_simulated_again);
    tcase_add_test(tests, another_file_is_not_taken_for_the_journal);
    tcase_add_loop_test(tests, changed_inputs_meet_no_old_chunks, 0, 5);
    tcase_add_test(tests, a_recording_that_changes_in_mid_run_fails_it);
    tcase_add_test(tests, a_deadlock_fails_its_chunk_alone);
    tcase_add_test(tests, what_cannot_be_cut_is_refused);
}
