/* Recordings made by hand: what the scheduler does with them, and what damage does. */
#include "fixture.h"
#include "program/sketch.h"
#include "program/trace.h"

struct program {
    struct rung_sketch *sketch;
    uint32_t ten;    /* instructions */
    uint32_t atomic; /* one instruction */
    uint32_t memory; /* a load, a store and a return */
};

static struct program begin_program(void)
{
    struct rung_error error;
    struct program program = {.sketch = rung_sketch_create("a.rung", &error)};
    ck_assert_msg(program.sketch, "%s", error.text);
    const struct rung_uop nops[10] = {{.kind = RUNG_UOP_NOP}}, atomic = {.kind = RUNG_UOP_ATOMIC};
    const struct rung_uop memory[] = {{.kind = RUNG_UOP_LOAD},
                                      {.kind = RUNG_UOP_STORE_ADDRESS},
                                      {.kind = RUNG_UOP_STORE_DATA},
                                      {.kind = RUNG_UOP_BRANCH}};
    program.ten = rung_sketch_block(program.sketch, 0x1000, nops, 10, RUNG_BRANCH_NONE, 0);
    program.atomic = rung_sketch_block(program.sketch, 0x2000, &atomic, 1, RUNG_BRANCH_NONE, 0);
    program.memory = rung_sketch_block(program.sketch, 0x3000, memory, 4, RUNG_BRANCH_RETURN, 0);
    return program;
}

static void compute(const struct program *program, uint32_t thread, int instructions)
{
    for (int i = 0; i < instructions / 10; i++)
        rung_sketch_step(program->sketch, thread, program->ten, NULL, false);
}

static void give_signal(const struct program *program, uint32_t thread)
{
    rung_sketch_step(program->sketch, thread, program->atomic, (uint64_t[]){64}, false);
}

static void end_program(const struct program *program)
{
    struct rung_error error;
    ck_assert_msg(rung_sketch_finish(program->sketch, &error), "%s", error.text);
}

static uint64_t draw(uint64_t *state)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return *state ^ *state >> 29;
}

struct sums {
    int64_t addresses, targets;
};

/* Several chunks, with differences on both sides of what 32 bits hold. */
static struct sums write_scattered(int steps)
{
    static const uint64_t strides[] = {
        8, -UINT64_C(64), INT32_MAX, (uint64_t)INT32_MIN, UINT64_C(1) << 31, UINT64_C(1) << 63};
    struct program program = begin_program();
    struct sums sums = {0};
    uint64_t state = 1, words[3] = {0};
    for (int i = 0; i < steps; i++) {
        words[0] += strides[draw(&state) % LENGTH(strides)];
        words[1] = draw(&state);
        words[2] = 0x1000 + draw(&state) % 4;
        rung_sketch_step(program.sketch, 0, program.memory, words, true);
        sums.addresses += (int64_t)(words[0] % MODULUS + words[1] % MODULUS);
        sums.targets += (int64_t)words[2];
    }
    end_program(&program);
    return sums;
}

/* Threads that work, signal, and wait for signals that were given earlier. */
static void write_tangle(uint32_t threads, int steps, bool sleeps_and_pins)
{
    struct program program = begin_program();
    uint64_t state = threads, signals[16] = {0};
    for (uint32_t i = 1; i < threads; i++)
        rung_sketch_spawn(program.sketch, (uint32_t)(draw(&state) % i));
    for (int i = 0; i < steps; i++) {
        uint32_t thread = (uint32_t)(draw(&state) % threads);
        uint32_t other = (uint32_t)(draw(&state) % threads);
        compute(&program, thread, 100);
        rung_sketch_step(program.sketch, thread, program.memory, (uint64_t[]){state, 8, 4}, true);
        if (draw(&state) % 4 == 0)
            rung_sketch_wait(program.sketch, thread, other, signals[other]);
        if (sleeps_and_pins && draw(&state) % 8 == 0)
            rung_sketch_sleep(program.sketch, thread, draw(&state) % 500);
        if (sleeps_and_pins && draw(&state) % 8 == 0)
            rung_sketch_pin(program.sketch, thread, other, (uint16_t)(draw(&state) % 5),
                            (uint16_t)(draw(&state) % 3));
        give_signal(&program, thread);
        signals[thread]++;
    }
    end_program(&program);
}

START_TEST(every_address_comes_back)
{
    struct sums sums = write_scattered(100000);
    assert_status(RUN_CHIP("--workload", "a.rung"), 0);
    ck_assert_int_eq(OF_CORES("instructions"), 300000);
    ck_assert_int_eq(OF_CORES("address_sum"), sums.addresses);
    ck_assert_int_eq(OF_CORES("target_sum"), sums.targets);
    ck_assert_int_eq(OF_CORES("finished_at"), LATENCY + 300000);
    ck_assert_int_eq(OF_SCHEDULER("instructions"), 300000);
}
END_TEST

START_TEST(a_wait_lasts_until_the_signal_has_travelled)
{
    struct program program = begin_program();
    uint32_t child = rung_sketch_spawn(program.sketch, 0);
    compute(&program, 0, 1000);
    give_signal(&program, 0);
    compute(&program, 0, 5000);
    rung_sketch_wait(program.sketch, child, 0, 1);
    compute(&program, child, 300);
    end_program(&program);
    assert_status(RUN_CHIP("--workload", "a.rung", "--set", "cores=2"), 0);
    /* The parent comes, goes back to spawn, and comes again. Its signal does not stop it. */
    ck_assert_int_eq(figure("units/core[0]/finished_at"), 3 * LATENCY + 6001);
    ck_assert_int_eq(figure("units/core[1]/finished_at"), 5 * LATENCY + 1001 + 300);
    ck_assert_int_eq(OF_SCHEDULER("waits"), 1);
}
END_TEST

START_TEST(threads_take_turns_on_one_core)
{
    struct program program = begin_program();
    rung_sketch_spawn(program.sketch, 0);
    rung_sketch_spawn(program.sketch, 0);
    for (uint32_t thread = 0; thread < 3; thread++)
        compute(&program, thread, 9500);
    end_program(&program);
    assert_status(RUN_CHIP("--workload", "a.rung", "--set", "program.quantum=1000"), 0);
    ck_assert_int_eq(OF_CORES("instructions"), 3 * 9500);
    ck_assert_int_eq(OF_SCHEDULER("switches"), 3 * 9);
    ck_assert_int_eq(OF_SCHEDULER("threads"), 3);
}
END_TEST

START_TEST(a_sleep_frees_its_core)
{
    struct program program = begin_program();
    uint32_t child = rung_sketch_spawn(program.sketch, 0);
    rung_sketch_sleep(program.sketch, 0, 5000);
    compute(&program, 0, 100);
    compute(&program, child, 4000);
    end_program(&program);
    assert_status(RUN_CHIP("--workload", "a.rung"), 0);
    /* A round trip to spawn, one to set the alarm, and the way back after the sleep. */
    ck_assert_int_eq(OF_CORES("finished_at"), 5 * LATENCY + 5000 + 100);
}
END_TEST

START_TEST(a_pinned_thread_moves_a_free_one_aside)
{
    struct program program = begin_program();
    uint32_t child = rung_sketch_spawn(program.sketch, 0);
    compute(&program, 0, 5000);
    compute(&program, child, 1000);
    rung_sketch_pin(program.sketch, child, child, 0, 1);
    compute(&program, child, 8000);
    end_program(&program);
    assert_status(RUN_CHIP("--workload", "a.rung", "--set", "cores=2"), 0);
    ck_assert_int_eq(OF_SCHEDULER("migrations"), 2);
    ck_assert_int_gt(figure("units/core[0]/instructions"), 9000);
    ck_assert_int_lt(OF_CORES("finished_at"), 9000 + 10 * LATENCY);
}
END_TEST

START_TEST(threads_that_have_a_core_each_never_move)
{
    write_tangle(6, 2000, false);
    assert_status(RUN_CHIP("--workload", "a.rung", "--set", "cores=6"), 0);
    ck_assert_int_gt(OF_SCHEDULER("waits"), 100);
    ck_assert_int_eq(OF_SCHEDULER("migrations"), 0);
    ck_assert_int_eq(OF_SCHEDULER("switches"), 0);
}
END_TEST

START_TEST(moving_threads_pass_every_trial)
{
    const char *capacity = _i ? "capacity=1" : "capacity=20";
    write_tangle(7, 400, true);
    assert_status(RUN_CHIP("--workload", "a.rung", "--set", "cores=3", "--set", capacity, "--set",
                           "program.quantum=150"),
                  0);
    ck_assert_int_eq(OF_CORES("instructions"), 400 * 104);
    ck_assert_int_gt(OF_SCHEDULER("migrations"), 10);
    assert_status(RUNG("verify", "chip.yaml", "--set", "program.workload=a.rung", "--set",
                       "cores=3", "--set", capacity, "--set", "program.quantum=150"),
                  0);
}
END_TEST

START_TEST(a_checkpoint_resumes_in_a_later_chunk)
{
    write_scattered(100000);
    assert_status(
        RUN_CHIP("--workload", "a.rung", "--checkpoint", "saved", "--checkpoint-at", "210002"), 0);
    assert_status(RUNG("resume", "saved", "--json", "result.json", "--threads", "2"), 0);
    struct path resumed = digest();
    assert_status(RUN_CHIP("--workload", "a.rung"), 0);
    ck_assert_str_eq(resumed.text, digest().text);
}
END_TEST

START_TEST(a_part_is_the_same_whether_it_is_sought_or_cut_out)
{
    write_scattered(100000);
    assert_status(RUN_CHIP("--workload", "a.rung", "--instructions", "210000"), 0);
    int64_t before = OF_CORES("address_sum");
    assert_status(RUN_CHIP("--workload", "a.rung", "--instructions", "212999"), 0);
    int64_t part = OF_CORES("address_sum") - before;
    assert_status(
        RUN_CHIP("--workload", "a.rung", "--fast-forward", "210000", "--instructions", "3000"), 0);
    ck_assert_int_eq(OF_SCHEDULER("skipped"), 210000);
    ck_assert_int_eq(OF_CORES("address_sum"), part);
    assert_status(RUNG("record", "-o", "b.rung", "--workload", "a.rung", "--fast-forward", "210000",
                       "--instructions", "3000"),
                  0);
    assert_status(RUN_CHIP("--workload", "b.rung", "--instructions", "1e9"), 0);
    ck_assert_int_eq(OF_CORES("instructions"), 3000);
    ck_assert_int_eq(OF_CORES("address_sum"), part);
}
END_TEST

START_TEST(any_cut_of_several_threads_runs_to_its_end)
{
    char skip[16];
    (void)snprintf(skip, sizeof skip, "%d", 1 + _i * 9973);
    write_tangle(5, 500, _i % 2);
    assert_status(RUN_CHIP("--workload", "a.rung", "--set", "cores=2", "--fast-forward", skip), 0);
    ck_assert_int_eq(OF_CORES("instructions") + OF_SCHEDULER("skipped"), 500 * 104);
    assert_status(RUN_CHIP("--workload", "a.rung", "--set", "cores=4", "--instructions", skip), 0);
    int64_t excess = OF_CORES("instructions") - (1 + _i * 9973);
    ck_assert_msg(excess >= 0 && excess < 4 * 10, "%d too many", (int)excess);
    assert_status(RUNG("record", "-o", "b.rung", "--workload", "a.rung", "--fast-forward", skip,
                       "--instructions", "9000"),
                  0);
    assert_status(RUN_CHIP("--workload", "b.rung", "--set", "cores=3"), 0);
    ck_assert_int_eq(OF_CORES("instructions") / 10, 900);
}
END_TEST

START_TEST(only_the_region_runs_if_that_is_asked)
{
    struct program program = begin_program();
    compute(&program, 0, 100);
    rung_sketch_mark(program.sketch, 0, true);
    compute(&program, 0, 2000);
    rung_sketch_mark(program.sketch, 0, false);
    compute(&program, 0, 30000);
    end_program(&program);
    assert_status(RUN_CHIP("--workload", "a.rung"), 0);
    ck_assert_int_eq(OF_CORES("instructions"), 32100);
    assert_status(RUN_CHIP("--workload", "a.rung", "--roi", "--fast-forward", "500"), 0);
    ck_assert_int_eq(OF_CORES("instructions"), 1500);
    assert_refused(
        RUNG("record", "-o", "b", "--workload", "a.rung", "--roi", "--fast-forward", "3000"), 2,
        "the region ended after 2000 instructions, within the fast-forward of 3000");
    assert_status(RUNG("record", "-o", "b", "--workload", "a.rung", "--roi"), 0);
    assert_status(RUN_CHIP("--workload", "b", "--roi", "--fast-forward", "300"), 0);
    ck_assert_int_eq(OF_CORES("instructions"), 1700);
}
END_TEST

START_TEST(a_program_that_ends_too_soon_says_how_long_it_was)
{
    write_scattered(10);
    assert_refused(RUNG("record", "-o", "b", "--workload", "a.rung", "--roi"), 2,
                   "the program ended after 30 instructions, and began no region of interest; "
                   "mark one with rung_roi_begin(), or leave out --roi");
    struct process run = RUN_CHIP("--workload", "a.rung", "--fast-forward", "100");
    assert_contains(run.err, "ended after 30 instructions, within the fast-forward of 100");
    assert_status(run, 2);
    ck_assert_uint_eq(count_files("."), 2);
}
END_TEST

START_TEST(a_circle_of_waits_is_a_deadlock)
{
    struct program program = begin_program();
    rung_sketch_spawn(program.sketch, 0);
    rung_sketch_wait(program.sketch, 0, 1, 1);
    rung_sketch_wait(program.sketch, 1, 0, 1);
    end_program(&program);
    struct process run = RUN_CHIP("--workload", "a.rung");
    assert_contains(run.err, "thread 0, which waits for signal 1 of thread 1");
    assert_status(run, 3);
    assert_refused(RUNG("record", "-o", "b", "--workload", "a.rung"), 2,
                   "the program's threads wait for each other in a circle");
}
END_TEST

/* Reads the whole of a file that must be refused, and returns why. */
static struct rung_error refusal_of(const char *bytes, size_t size)
{
    write_bytes("bad", bytes, size);
    FILE *sink = fopen("/dev/null", "we");
    struct rung_error error = {0};
    struct rung_recording_summary summary;
    struct rung_recording_options options = {.workload = "bad", .name = "sink"};
    ck_assert(!rung_record_program(&options, sink, &summary, &error));
    ck_assert_int_eq(fclose(sink), 0);
    assert_contains(error.text, "bad: byte ");
    return error;
}

START_TEST(every_cut_and_every_changed_byte_is_noticed)
{
    write_scattered(20);
    size_t size = 0;
    char *bytes = read_bytes("a.rung", &size);
    for (size_t at = 1; at < size; at++) {
        char line[64];
        (void)snprintf(line, sizeof line, "bad: byte %zu: the recording is cut short", at);
        ck_assert_str_eq(refusal_of(bytes, at).text, line);
        bytes[at] = (char)~bytes[at];
        refusal_of(bytes, size);
        bytes[at] = (char)~bytes[at];
    }
    bytes[RUNG_TRACE_MAGIC_SIZE] = 7;
    ck_assert_str_eq(refusal_of(bytes, size).text,
                     "bad: byte 8: the recording has format 7, and this release reads format 2");
    free(bytes);
}
END_TEST

START_TEST(damage_in_mid_run_leaves_no_result)
{
    write_scattered(100000);
    size_t size = 0;
    char *bytes = read_bytes("a.rung", &size);
    write_packed("packed", "gzip", "raw", bytes, size);
    bytes[size / 2] ^= 1;
    write_bytes("a.rung", bytes, size);
    free(bytes);
    struct process run = RUN_CHIP("--workload", "a.rung");
    assert_contains(run.err, "the recording is damaged");
    assert_status(run, 2);
    ck_assert_uint_eq(count_files("."), 3);
    assert_refused(RUNG("record", "-o", "b", "--workload", "packed"), 2,
                   "packed: byte 0: a recording is read in place; unpack this one first");
}
END_TEST

START_TEST(misuse_is_named)
{
    write_samples();
    write_scattered(1);
    assert_refused(RUNG("run", "chain.yaml", "--workload", "a.rung"), 2,
                   "rung run: chain.yaml runs no programs: it has no cpu.scheduler; a network "
                   "takes --set replay=FILE");
    assert_refused(RUNG("run", "chain.yaml", "--", "true"), 2,
                   "rung run: chain.yaml runs no programs: it has no cpu.scheduler");
    assert_refused(RUN_CHIP("--workload", "a.rung", "--", "true"), 2,
                   "rung run: give '-- PROGRAM' or --workload, not both");
    assert_refused(RUN_CHIP("--"), 2, "rung run: missing PROGRAM after '--'");
    assert_refused(RUNG("run", "chip.yaml", "--json", "-", "--", "true"), 2,
                   "rung run: a live program keeps standard output; name a file in place of '-'");
    assert_refused(RUN_CHIP("--checkpoint", "saved", "--", "true"), 2,
                   "rung run: a live program cannot be saved; record it with 'rung record' first");
    assert_refused(RUNG("record", "-o", "./a.rung", "--workload", "a.rung"), 2,
                   "rung record: ./a.rung is the program, and would be overwritten");
    assert_refused(RUNG("record", "--", "true"), 2,
                   "rung record: missing -o FILE; see 'rung record --help'");
    struct process run = RUNG("run", "chip.yaml");
    assert_contains(run.err, "there is no program to run; give '-- PROGRAM' or '--workload FILE'");
    assert_status(run, 2);
}
END_TEST

void add_tests(TCase *tests)
{
    use_chip(tests);
    tcase_add_test(tests, every_address_comes_back);
    tcase_add_test(tests, a_wait_lasts_until_the_signal_has_travelled);
    tcase_add_test(tests, threads_take_turns_on_one_core);
    tcase_add_test(tests, a_sleep_frees_its_core);
    tcase_add_test(tests, a_pinned_thread_moves_a_free_one_aside);
    tcase_add_test(tests, threads_that_have_a_core_each_never_move);
    tcase_add_loop_test(tests, moving_threads_pass_every_trial, 0, 2);
    tcase_add_test(tests, a_checkpoint_resumes_in_a_later_chunk);
    tcase_add_test(tests, a_part_is_the_same_whether_it_is_sought_or_cut_out);
    tcase_add_loop_test(tests, any_cut_of_several_threads_runs_to_its_end, 0, 4);
    tcase_add_test(tests, only_the_region_runs_if_that_is_asked);
    tcase_add_test(tests, a_program_that_ends_too_soon_says_how_long_it_was);
    tcase_add_test(tests, a_circle_of_waits_is_a_deadlock);
    tcase_add_test(tests, every_cut_and_every_changed_byte_is_noticed);
    tcase_add_test(tests, damage_in_mid_run_leaves_no_result);
    tcase_add_test(tests, misuse_is_named);
}
