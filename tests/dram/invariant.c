/* The controller runs late and sleeps. Neither may show in a result or in its log. */
#include "rig.h"

#include <rung/checkpoint.h>
#include <rung/random.h>
#include <stdlib.h>
#include <string.h>

static unsigned draw(struct rung_random *random, unsigned least, unsigned most)
{
    return least + (unsigned)rung_random_below(random, most - least + 1);
}

/* Bursts of requests, with pauses of many refreshes between. */
static void write_trace(struct rung_random *random)
{
    FILE *trace = fopen("requests.trace", "w");
    ck_assert_ptr_nonnull(trace);
    for (unsigned request = 0, cycle = 0; request < 600; request++) {
        cycle += request % 200 == 199 ? draw(random, 0, 9000) : 0;
        unsigned address = draw(random, 0, 300) * 448;
        fprintf(trace, "%x %s %u\n", address, draw(random, 0, 2) ? "READ" : "WRITE", cycle);
    }
    ck_assert_int_eq(fclose(trace), 0);
}

static struct text any_machine(struct rung_random *random)
{
    static const struct {
        const char *name;
        unsigned least, most;
    } sizes[] = {{"channels", 1, 3},    {"banks", 1, 3},      {"read_queue", 1, 6},
                 {"write_queue", 1, 6}, {"bank_queue", 1, 3}, {"period", 1, 2}};
    struct text dram = text_of("page: %s", draw(random, 0, 3) ? "open" : "closed");
    dram = text_of("%s, scheduler: %s", dram.bytes, draw(random, 0, 3) ? "fr_fcfs" : "fcfs");
    for (int size = 0; size < LENGTH(sizes); size++)
        dram = text_of("%s, %s: %u", dram.bytes, sizes[size].name,
                       draw(random, sizes[size].least, sizes[size].most));
    unsigned megahertz = draw(random, 3, 30) * 100;
    return text_of("clock: %uMHz\nunits:\n"
                   "  trace: {type: mem.trace, file: requests.trace}\n"
                   "  noise: {type: mem.random, requests: 300, footprint: 64KiB}\n"
                   "  dram: {type: mem.dram, columns: 64, tRFC: 90, tREFI: 700, %s}\n"
                   "links:\n  - trace.port <-> dram.up[0]\n"
                   "  - {link: \"noise.port <-> dram.up[1]\", latency: 3, width: %u}\n",
                   megahertz, dram.bytes, draw(random, 1, 2));
}

static struct run run_through_checkpoint(const char *yaml, struct rung_options options,
                                         rung_cycle cycle)
{
    struct run run = run_start(yaml, options);
    run_until(&run, cycle);
    ck_assert_msg(rung_checkpoint_save(run.simulation, "saved", &run.error), "%s", run.error.text);
    rung_result_destroy(run.result);
    run.result = NULL;
    rung_simulation_destroy(run.simulation);
    struct rung_checkpoint *checkpoint = rung_checkpoint_open("saved", &run.error);
    ck_assert_msg(checkpoint, "%s", run.error.text);
    run.simulation = rung_checkpoint_restore(checkpoint, run.topology, &options, &run.error);
    ck_assert_msg(run.simulation, "%s", run.error.text);
    ck_assert_uint_eq(rung_simulation_now(run.simulation), cycle);
    rung_checkpoint_destroy(checkpoint);
    run_until(&run, RUNG_IDLE);
    return run;
}

/* Finishes `other`. `log` is what it must have written, or NULL. */
static void assert_same(const struct run *run, struct run other, const char *log)
{
    ck_assert_uint_eq(run_outcome(&other)->cycles, run_outcome(run)->cycles);
    ck_assert_str_eq(run_outcome(&other)->digest, run_outcome(run)->digest);
    run_finish(&other);
    if (!log)
        return;
    char *other_log = read_file("dram.log");
    ck_assert_msg(strcmp(other_log, log) == 0, "the logs differ");
    free(other_log);
    ck_assert_int_eq(remove("dram.log"), 0);
}

START_TEST(sleeping_threads_and_checkpoints_change_nothing)
{
    struct rung_random random = {(uint64_t)_i};
    write_trace(&random);
    struct text plain = any_machine(&random);
    struct text logged = text_of("%sset: {dram.log: dram.log}\n", plain.bytes);
    struct rung_options options = {.threads = 1, .warmup = draw(&random, 0, 2000)};
    options.cycles = _i % 3 ? 0 : draw(&random, 3000, 12000);
    struct run run = run_whole(logged.bytes, options);
    char *log = read_file("dram.log");
    ck_assert_int_eq(remove("dram.log"), 0);

    assert_same(&run, run_whole(plain.bytes, options), NULL);
    assert_same(&run, run_through_checkpoint(logged.bytes, options, draw(&random, 1, 700)), log);
    options.lockstep = true;
    assert_same(&run, run_whole(logged.bytes, options), log);
    if (_i % 10 == 0) {
        options.lockstep = false;
        options.threads = 2;
        assert_same(&run, run_whole(logged.bytes, options), log);
    }
    free(log);
    run_finish(&run);
}
END_TEST

static void save_midway(const char *path, const char *threads)
{
    struct process process = RUNG("run", "t.yaml", "--threads", threads, "--checkpoint", path,
                                  "--checkpoint-at", "900", "--cycles", "1000");
    ck_assert_msg(process.status == 0, "%s", process.err);
    process_finish(&process);
}

/* Two processes have different stacks, which padding in a copied struct would show. */
START_TEST(a_checkpoint_has_no_stray_bytes)
{
    write_file("t.trace", "3 64 128\n850 4096 8192\n900 192 256\n");
    write_file("t.yaml",
               "units:\n  trace: {type: mem.trace, file: t.trace}\n"
               "  noise: {type: mem.random}\n  dram: {type: mem.dram, tRFC: 90, tREFI: 700}\n"
               "links: ['trace.port <-> dram.up[0]', 'noise.port <-> dram.up[1]']\n");
    save_midway("one", "1");
    save_midway("two", "2");
    FILE *one = fopen("one", "rb"), *two = fopen("two", "rb");
    ck_assert(one && two);
    for (int byte = 0; byte != EOF;) {
        byte = fgetc(one);
        ck_assert_int_eq(fgetc(two), byte);
    }
    ck_assert_int_eq(fclose(one) | fclose(two), 0);
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_loop_test(tests, sleeping_threads_and_checkpoints_change_nothing, 0, 40);
    tcase_add_test(tests, a_checkpoint_has_no_stray_bytes);
}
