/* ChampSim's traces, read and written. */
#include "program/champsim.h"
#include "fixture.h"

enum {
    SP = 6,
    FLAGS = 25,
    IP = 26,
    ROUND = 6,
};

/* ChampSim's own table of branch kinds. */
static const struct {
    struct rung_champsim_record record;
    enum rung_branch branch;
} kinds[] = {
    {{.targets = {3}, .sources = {IP}, .is_branch = 1}, RUNG_BRANCH_NONE},
    {{.targets = {IP}}, RUNG_BRANCH_JUMP},
    {{.targets = {0, IP}, .sources = {0, 0, 0, IP}}, RUNG_BRANCH_JUMP},
    {{.targets = {IP}, .sources = {3}}, RUNG_BRANCH_INDIRECT_JUMP},
    {{.targets = {IP}, .sources = {IP, FLAGS}}, RUNG_BRANCH_CONDITIONAL},
    {{.targets = {IP}, .sources = {IP, 3}}, RUNG_BRANCH_CONDITIONAL},
    {{.targets = {IP, SP}, .sources = {IP, SP}}, RUNG_BRANCH_CALL},
    {{.targets = {IP, SP}, .sources = {IP, SP, 3}}, RUNG_BRANCH_INDIRECT_CALL},
    {{.targets = {IP, SP}, .sources = {SP}}, RUNG_BRANCH_RETURN},
};

START_TEST(registers_tell_the_kind_of_branch)
{
    ck_assert_int_eq(rung_champsim_branch(&kinds[_i].record), kinds[_i].branch);
}
END_TEST

/* A loop that loads, calls a function that stores, and does not take a branch. */
static struct rung_champsim_record *make_loop(size_t rounds)
{
    struct rung_champsim_record *records = calloc(ROUND * rounds, sizeof *records);
    ck_assert_ptr_nonnull(records);
    for (size_t i = 0; i < rounds; i++) {
        const struct rung_champsim_record round[ROUND] = {
            {0x100, 0, 0, {1}, {2}, {0}, {0, 0, 0x8000 + 8 * i}},
            {0x103, 1, 1, {IP, SP}, {IP, SP, 1}, {0x7000}, {0}},
            {0x200, 0, 0, {0}, {1, 2}, {0, 0x9000}, {0}},
            {0x204, 1, 1, {IP, SP}, {SP}, {0}, {0x7000}},
            {0x105, 1, 0, {IP}, {IP, FLAGS}, {0}, {0}},
            {0x107, 1, 1, {IP}, {IP}, {0}, {0}},
        };
        memcpy(records + ROUND * i, round, sizeof round);
    }
    return records;
}

static void write_loop(const char *filter, const char *format, size_t rounds, size_t cut)
{
    struct rung_champsim_record *records = make_loop(rounds);
    size_t size = ROUND * rounds * sizeof *records - cut;
    if (filter)
        write_packed("trace", filter, format, records, size);
    else
        write_bytes("trace", records, size);
    free(records);
}

START_TEST(a_trace_runs_once_and_passes_every_trial)
{
    const int64_t rounds = 2000;
    write_loop(_i ? "gzip" : NULL, "raw", (size_t)rounds, 0);
    assert_status(RUN_CHIP("--workload", "trace", "--instructions", "1e6"), 0);
    ck_assert_int_eq(OF_CORES("instructions"), ROUND * rounds);
    ck_assert_int_eq(OF_CORES("taken"), 3 * rounds);
    ck_assert_int_eq(OF_CORES("address_sum"), rounds * (0x1f000 + 4 * (rounds - 1)));
    /* The last jump has no successor to tell its target, and is taken to fall through. */
    ck_assert_int_eq(OF_CORES("target_sum"), rounds * (0x200 + 0x105 + 0x100) + 0xb);
    assert_status(RUNG("verify", "chip.yaml", "--set", "program.workload=trace", "--set",
                       "program.fast_forward=600"),
                  0);
}
END_TEST

START_TEST(a_call_has_its_length_once_it_has_returned)
{
    write_loop(NULL, NULL, 2, 0);
    struct rung_error error;
    struct rung_source *source = rung_source_open("trace", &error);
    struct rung_piece piece;
    ck_assert(source && source->calls->read(source, NULL, 0, &(struct rung_place){0}, &piece,
                                            &error) == RUNG_SUPPLY_READY);
    uint64_t return_address = 0;
    for (uint32_t at = 0; at < piece.end;) {
        const struct rung_block *block = rung_step_block(source->code, piece.words[at]);
        ck_assert(rung_block_is_sound(block, rung_block_words(block)));
        if (block->branch == RUNG_BRANCH_INDIRECT_CALL)
            return_address = block->address + block->bytes;
        at += rung_step_words(block);
    }
    ck_assert_uint_eq(return_address, 0x105);
    rung_source_destroy(source);
}
END_TEST

START_TEST(a_trace_survives_both_conversions)
{
    write_loop(NULL, NULL, 1000, 0);
    assert_status(RUNG("record", "--workload", "trace", "-o", "a.rung"), 0);
    assert_status(RUNG("record", "--workload", "a.rung", "-o", "b.xz", "--format", "champsim"), 0);
    assert_status(RUNG("record", "--workload", "b.xz", "-o", "c", "--format", "champsim"), 0);
    size_t size = 0;
    char *bytes = read_bytes("b.xz", &size);
    ck_assert_mem_eq(bytes + 1, "7zXZ", 4);
    free(bytes);
    struct rung_champsim_record *copy = (void *)read_bytes("c", &size), *loop = make_loop(1000);
    ck_assert_uint_eq(size, ROUND * 1000 * sizeof *copy);
    for (size_t i = 0; i < ROUND * 1000; i++) {
        ck_assert(copy[i].address == loop[i].address && copy[i].taken == loop[i].taken &&
                  copy[i].loads[0] == loop[i].loads[0] + loop[i].loads[2] &&
                  copy[i].stores[0] == loop[i].stores[0] + loop[i].stores[1]);
        ck_assert_int_eq(rung_champsim_branch(&copy[i]), rung_champsim_branch(&loop[i]));
    }
    ck_assert_uint_eq(copy[0].targets[0], copy[2].sources[0]);
    free(copy);
    free(loop);
}
END_TEST

static void assert_unreadable(const char *part)
{
    struct process run = RUN_CHIP("--workload", "trace");
    assert_contains(run.err, part);
    ck_assert_int_gt(run.status, 0);
    process_finish(&run);
    ck_assert_uint_eq(count_files("."), 2);
}

START_TEST(what_is_no_whole_trace_is_refused)
{
    write_file("trace", "");
    assert_unreadable("trace: byte 0: the file is empty");
    write_loop("gzip", "ustar", 10, 0);
    assert_unreadable("trace: byte 0: this is a tar archive");
    write_loop(NULL, NULL, 5000, 1);
    assert_unreadable("trace: byte 1919936: the file ends inside a record");

    write_loop("xz", "raw", 5000, 0);
    size_t size = 0;
    char *bytes = read_bytes("trace", &size);
    write_bytes("trace", bytes, size - 40);
    free(bytes);
    assert_unreadable("trace: byte ");

    /* CloudSuite's records have 96 bytes. */
    const uint64_t wide[2][12] = {{0x100, 0x10000}, {0x104, 0x10000}};
    write_bytes("trace", wide, sizeof wide);
    assert_unreadable("trace: byte 64: this is no recording, and no record of a ChampSim trace");
}
END_TEST

void add_tests(TCase *tests)
{
    use_chip(tests);
    tcase_add_loop_test(tests, registers_tell_the_kind_of_branch, 0, LENGTH(kinds));
    tcase_add_loop_test(tests, a_trace_runs_once_and_passes_every_trial, 0, 2);
    tcase_add_test(tests, a_call_has_its_length_once_it_has_returned);
    tcase_add_test(tests, a_trace_survives_both_conversions);
    tcase_add_test(tests, what_is_no_whole_trace_is_refused);
}
