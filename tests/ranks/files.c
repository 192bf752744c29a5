/* What a run writes under mpirun: the files of a serial run, once. */
#include "observe/subjects.h"
#include "support/launch.h"

#include <inttypes.h>
#include <rung/checkpoint.h>
#include <signal.h>
#include <sys/stat.h>

static void assert_same_file(const char *one, const char *other)
{
    struct process process =
        process_complete(start_program((struct redirection){0}, WORDS("cmp", one, other)));
    ck_assert_msg(process.status == 0, "%s%s", process.out, process.err);
    process_finish(&process);
}

/* Moves the files out of the way of the next run, to "first/". */
static void set_aside(const char *const *names)
{
    ck_assert_int_eq(mkdir("first", 0700), 0);
    for (char path[64]; *names; names++) {
        (void)snprintf(path, sizeof path, "first/%s", *names);
        ck_assert_msg(lines_in(*names) > 1 && rename(*names, path) == 0, "%s", *names);
    }
}

static void assert_as_first(const char *const *names)
{
    for (char path[64]; *names; names++) {
        (void)snprintf(path, sizeof path, "first/%s", *names);
        assert_same_file(path, *names);
    }
}

static void assert_same_digest(json_t *one, json_t *other)
{
    ck_assert(json_equal(member_at(one, "digest"), member_at(other, "digest")));
    json_decref(one);
    json_decref(other);
}

START_TEST(every_file_is_the_serial_one_also_after_a_resume)
{
#define MESH                                                                                 \
    "run", "mesh", "--set", "k=4", "--set", "packets=40", "--set", "load=0.4", "--set",      \
        "packet_log=packets.csv", "--set", "flow_log=flows.csv", "--checkpoint", "saved",    \
        "--checkpoint-every", "90", "--trace", "trace.vcd", "--sample", "25", "--json", "-", \
        "--threads"
    const char *const *names =
        WORDS("saved", "trace.vcd", "samples.csv", "packets.csv", "flows.csv");
    json_t *alone = printed_result(RUNG(MESH, "1"));
    set_aside(names);
    assert_same_digest(printed_result(RUNG_ON_RANKS(3, MESH, "1")), json_incref(alone));
    assert_as_first(names);

    ck_assert(unlink("packets.csv") == 0 && unlink("flows.csv") == 0);
#define RESUME "resume", "saved", "--json", "-", "--trace"
    assert_same_digest(printed_result(RUNG_ON_RANKS(2, RESUME, "ranks.json")), alone);
    assert_as_first(WORDS("packets.csv", "flows.csv"));
    assert_done(RUNG(RESUME, "serial.json"));
    assert_same_file("ranks.json", "serial.json");
}

/* With no link between them, the ranks run on far past the failure. */
START_TEST(a_run_that_fails_keeps_its_log_up_to_that_cycle)
{
    write_file("talk.yaml", SUBJECTS "units:\n"
                                     "  a: {type: test.talker, count: 99}\n"
                                     "  b: {type: test.talker, count: 99, fails_at: 10}\n"
                                     "links: [a.out -> a.in, b.out -> b.in]\n");
    assert_refused(RUNG_ON_RANKS(2, "run", "talk.yaml", "--log", "out.log"), 1,
                   "rung: b, in cycle 10: gave up");
    assert_file("out.log", "0 a: ready 1\n0 b: ready 1\n0 a: sent 0\n0 b: sent 0\n"
                           "10 a: sent 1\n10 b: sent 1\n");
}

START_TEST(a_full_disk_ends_an_endless_run)
{
    assert_refused(
        RUNG_ON_RANKS(2, "run", "ring.yaml", "--trace", "/dev/full", "--trace-format", "vcd"), 1,
        "rung: cannot write the trace: No space left on device");
}

START_TEST(a_profile_covers_all_ranks_and_serves_as_weights)
{
#define CHAIN_OF_SIX "run", "chain.yaml", "--set", "n=4", "--threads", "1", "--json"
    assert_done(RUNG_ON_RANKS(2, CHAIN_OF_SIX, "profile.json", "--profile"));
    json_t *result = read_result("profile.json");
    assert_member(result, "host/profile/cut_links", "1");
    json_t *workers = member_at(result, "host/profile/workers");
    ck_assert_uint_eq(json_array_size(workers), 2);
    for (size_t i = 0; i < 2; i++) {
        assert_member(json_array_get(workers, i), "units", "3");
        assert_member(json_array_get(workers, i), "neighbours", "1");
    }
    json_t *seconds = member_at(result, "host/profile/unit_seconds");
    ck_assert(json_number_value(json_object_get(seconds, "src")) > 0);
    ck_assert(json_number_value(json_object_get(seconds, "dst")) > 0);
    ck_assert(json_number_value(member_at(result, "host/profile/imbalance")) >= 0.999);
    assert_same_digest(
        printed_result(RUNG_ON_RANKS(2, CHAIN_OF_SIX, "-", "--weights", "profile.json")), result);
}

/* An endless run, which is signalled once it has written a checkpoint. */
static struct process signal_second_rank(int signal)
{
    struct process launch = start_ranks(
        2, WORDS("run", "ring.yaml", "--checkpoint", "saved", "--checkpoint-every", "50"));
    while (access("saved", F_OK) != 0)
        usleep(1000);
    ck_assert_int_eq(kill(process_of_rank(launch, 1), signal), 0);
    return process_complete(launch);
}

/* It resumes, and 100 cycles later is in the state of an unbroken serial run. */
static void assert_saved_whole(void)
{
    struct rung_error error;
    struct rung_checkpoint *checkpoint = rung_checkpoint_open("saved", &error);
    ck_assert_msg(checkpoint, "%s", error.text);
    char cycle[24];
    (void)snprintf(cycle, sizeof cycle, "%" PRIu64, rung_checkpoint_cycle(checkpoint) + 100);
    rung_checkpoint_destroy(checkpoint);
    const char *const *lines[] = {
        WORDS("resume", "saved", "--checkpoint", "resumed", "--checkpoint-at", cycle),
        WORDS("run", "ring.yaml", "--checkpoint", "unbroken", "--checkpoint-at", cycle)};
    for (size_t i = 0; i < 2; i++) {
        struct process process = start_rung((struct redirection){0}, lines[i]);
        while (access(lines[i][3], F_OK) != 0)
            usleep(1000);
        ck_assert_int_eq(kill(process.id, SIGKILL), 0);
        process = process_complete(process);
        ck_assert_str_eq(process.err, "");
        process_finish(&process);
    }
    assert_same_file("resumed", "unbroken");
}

START_TEST(a_signal_to_one_rank_saves_all)
{
    struct process launch = signal_second_rank(SIGTERM);
    ck_assert_int_eq(launch.status, 130);
    assert_contains(launch.err, "; 'rung resume' goes on from there\n");
    ck_assert_ptr_eq(strchr(launch.err, '\n'), strrchr(launch.err, '\n'));
    assert_saved_whole();
    process_finish(&launch);
}

START_TEST(a_dead_rank_leaves_the_last_checkpoint)
{
    struct process launch = signal_second_rank(SIGKILL);
    ck_assert_int_eq(launch.status, 128 + SIGKILL);
    assert_saved_whole();
    process_finish(&launch);
}

void add_tests(TCase *tests)
{
    use_subjects(tests);
    tcase_add_test(tests, every_file_is_the_serial_one_also_after_a_resume);
    tcase_add_test(tests, a_run_that_fails_keeps_its_log_up_to_that_cycle);
    tcase_add_test(tests, a_full_disk_ends_an_endless_run);
    tcase_add_test(tests, a_profile_covers_all_ranks_and_serves_as_weights);
    tcase_add_test(tests, a_signal_to_one_rank_saves_all);
    tcase_add_test(tests, a_dead_rank_leaves_the_last_checkpoint);
}
