/* Batches under mpirun: every rank works, and the product is that of one process. */
#include "fixture.h"
#include "support/launch.h"

#include <signal.h>
#include <unistd.h>

static void assert_each_rank_worked(const struct process *run)
{
    assert_contains(run->err, " on rank 0: ");
    assert_contains(run->err, " on rank 1: ");
    assert_contains(run->err, " on rank 2: ");
}

START_TEST(ranks_share_chunks)
{
    write_program(4000, 1);
    json_t *alone = result_of(WORDS("cpu"), WORDS("--chunks=5", "--chunk-warmup=900"));
    struct process run = RUNG_ON_RANKS(3, "run", "cpu", "--workload=a.rung", "--chunks=5",
                                       "--chunk-warmup=900", "--per-unit", "--json=-");
    assert_each_rank_worked(&run);
    json_t *spread = parse_json(run.out);
    assert_status(run, 0);
    assert_member(spread, "host/ranks", "3");
    json_object_del(alone, "host");
    json_object_del(spread, "host");
    ck_assert(json_equal(alone, spread));
    json_decref(alone);
    json_decref(spread);
}
END_TEST

#define SWEEP "sweep", "mesh", "--vary=load=0.1:0.3:0.1", "--vary=seed=1,2", "--cycles=100"

START_TEST(ranks_share_a_sweep)
{
    struct process alone = RUNG(SWEEP), spread = RUNG_ON_RANKS(3, SWEEP, "-j", "2");
    assert_each_rank_worked(&spread);
    assert_contains(alone.out, "\n0.3,2,cycles,false,100,");
    ck_assert_str_eq(spread.out, alone.out);
    assert_status(alone, 0);
    assert_status(spread, 0);
    ck_assert_uint_eq(count_files("."), 0);
}
END_TEST

START_TEST(a_task_that_fails_on_any_rank_is_reported)
{
    write_program(4000, 1);
    write_toll_chip();
    struct process run = RUNG_ON_RANKS(2, "sweep", "toll.yaml", "--set=program.workload=a.rung",
                                       "--vary=cache.size=100,200");
    assert_contains(run.err, " on rank 0: ");
    assert_contains(run.err, " on rank 1: ");
    assert_contains(run.err, "100 bytes are not a whole number of sets");
    assert_contains(run.err, "200 bytes are not a whole number of sets");
    assert_status(run, 2);
}
END_TEST

START_TEST(bad_input_is_reported_once)
{
    assert_refused(RUNG_ON_RANKS(2, "run", "cpu", "--chunks=2"), 2,
                   "chunks need a recording; give one with --workload");
}
END_TEST

#define TOLL_RUN                                                                        \
    "run", "toll.yaml", "--workload=a.rung", "--set=toll.barred=1048576", "--chunks=4", \
        "--json=result.json"

START_TEST(one_process_continues_what_ranks_began)
{
    write_program(4000, 1);
    write_toll_chip();
    write_file("barrier", "");
    struct process run = start_ranks(2, WORDS(TOLL_RUN));
    await_lines("result.json.partial", 2);
    kill(run.id, SIGTERM);
    run = process_complete(run);
    process_finish(&run);
    unlink("barrier");
    run = RUNG(TOLL_RUN);
    assert_contains(run.err, "continuing with 2 finished chunks");
    assert_status(run, 0);
    ck_assert_int_eq(figure("totals/cpu.inorder/instructions"), 28000);
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    if (!can_launch())
        return;
    tcase_add_test(tests, ranks_share_chunks);
    tcase_add_test(tests, ranks_share_a_sweep);
    tcase_add_test(tests, a_task_that_fails_on_any_rank_is_reported);
    tcase_add_test(tests, bad_input_is_reported_once);
    tcase_add_test(tests, one_process_continues_what_ranks_began);
}
