/* What each synthetic workload asks for, and what that does to caches. */
#include "recorder.h"

static const struct {
    const char *client, *requests;
} sequences[] = {
    {"type: mem.stream, requests: 7, base: 0x1000, footprint: 0x20, stride: 0x10",
     "0 load 1000, 1 load 1020, 2 store 1040, 3 load 1010, 4 load 1030, 5 store 1050, 6 load 1000"},
    {"type: mem.stream, requests: 3, gap: 5", "0 load 0, 5 load 100000, 10 store 200000"},
    {"type: mem.stream, requests: 3, outstanding: 1", "0 load 0, 2 load 100000, 4 store 200000"},
    {"type: mem.false_sharing, requests: 3, base: 0x40", "0 load 40, 2 store 40, 4 load 40"},
    {"type: mem.chase, requests: 2, footprint: 64", "0 load 0, 2 load 0"},
    {"type: mem.random, requests: 0", ""},
};

START_TEST(requests_follow_their_pattern)
{
    struct run run = run_whole(on_recorder(sequences[_i].client).bytes, SERIAL);
    ck_assert_str_eq(recorded_text(&run).bytes, sequences[_i].requests);
    run_finish(&run);
}
END_TEST

START_TEST(a_spread_stream_moves_within_its_bounds)
{
    const char *client = "type: mem.stream, requests: 600, base: 640, footprint: 128, spread: 512";
    struct run run = run_whole(on_recorder(client).bytes, SERIAL);
    uint64_t lines = 0;
    for (uint32_t position = 0; position < 600; position++)
        lines |= UINT64_C(1) << recorded_at(&run, position).address / 64;
    ck_assert_uint_eq(lines, 0xff << 10);
    run_finish(&run);
}
END_TEST

START_TEST(random_requests_are_even_and_mixed_as_asked)
{
    const char *client = "type: mem.random, requests: 30000, footprint: 192, store_share: 0.2";
    struct run run = run_whole(on_recorder(client).bytes, SERIAL);
    double visits[3] = {0};
    for (uint32_t position = 0; position < 30000; position++)
        visits[recorded_at(&run, position).address / 64]++;
    for (int line = 0; line < 3; line++)
        ck_assert_double_eq_tol(visits[line], 10000, 4 * 82); /* four standard deviations */
    ck_assert_double_eq_tol((double)run_counter(&run, "client", "stores"), 6000, 4 * 70);
    run_finish(&run);
}
END_TEST

START_TEST(a_chase_visits_every_element_once_a_lap_in_no_order)
{
    enum {
        ELEMENTS = 1000
    };
    const char *client = "type: mem.chase, requests: 2000, footprint: 8000, stride: 8";
    struct run run = run_whole(on_recorder(client).bytes, SERIAL);
    bool is_visited[ELEMENTS] = {false};
    int neighbours = 0;
    for (uint32_t step = 0; step < ELEMENTS; step++) {
        uint64_t address = recorded_at(&run, step).address;
        ck_assert(address / 8 < ELEMENTS && !is_visited[address / 8]);
        is_visited[address / 8] = true;
        ck_assert_uint_eq(recorded_at(&run, step + ELEMENTS).address, address);
        neighbours += recorded_at(&run, step + 1).address == address + 8;
    }
    ck_assert_int_lt(neighbours, 10);
    run_finish(&run);
}
END_TEST

START_TEST(each_slot_is_stored_and_loaded_in_turn)
{
    const char *yaml = RECORDER "  from: {type: mem.producer, requests: 100, footprint: 192}\n"
                                "  to: {type: mem.consumer, gap: 9}\n"
                                "links:\n"
                                "  - from.port <-> memory.up[0]\n"
                                "  - to.port <-> memory.up[1]\n"
                                "  - from.partner <-> to.partner\n";
    struct run run = run_whole(yaml, SERIAL);
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_DRAINED);
    ck_assert_uint_eq(recorded_count(&run), 200);
    bool is_full[3] = {false};
    for (uint32_t position = 0; position < 200; position++) {
        struct recorded request = recorded_at(&run, position);
        ck_assert(request.address < 192 && is_full[request.address / 64] != request.is_store);
        is_full[request.address / 64] = request.is_store;
    }
    run_finish(&run);
}
END_TEST

START_TEST(padding_ends_false_sharing)
{
    const char *stride = _i ? "core.stride=64" : "core.stride=8";
    struct run run = run_shipped("memory-workloads.yaml",
                                 WORDS("workload=false_sharing", "requests=2000", stride), SERIAL);
    uint64_t invalidations = run_counter(&run, "mem.cache", "invalidations");
    ck_assert(_i ? invalidations == 0 : invalidations > 500);
    ck_assert_uint_eq(dram_counter(&run, "reads"), _i ? 4 : 1);
    run_finish(&run);
}
END_TEST

START_TEST(a_chase_that_fits_the_caches_reads_each_line_once)
{
    struct run run =
        run_shipped("memory-workloads.yaml",
                    WORDS("workload=chase", "requests=3000", "footprint=64KiB"), SERIAL);
    ck_assert_uint_eq(run_counter(&run, "mem.chase", "loads"), 4 * 3000);
    ck_assert_uint_eq(dram_counter(&run, "reads"), 4 * 1024);
    run_finish(&run);
}
END_TEST

START_TEST(bad_parameters_are_refused_with_their_cause)
{
    assert_contains(
        run_to_failure(on_recorder("type: mem.chase, footprint: 100").bytes, SERIAL).text,
        "a stride of 64 bytes does not divide a footprint of 100 bytes");
    assert_contains(run_to_failure(on_recorder("type: mem.stream, spread: 64").bytes, SERIAL).text,
                    "the spread is smaller than one array's footprint");
    const char *yaml = RECORDER "  side[i < 2]: {type: mem.producer}\n"
                                "links:\n"
                                "  - side[i].port <-> memory.up[i]\n"
                                "  - side[0].partner <-> side[1].partner\n";
    assert_contains(run_to_failure(yaml, SERIAL).text,
                    "its partner side[1] has the same type; join a producer to a consumer");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, requests_follow_their_pattern, 0, LENGTH(sequences));
    tcase_add_test(tests, a_spread_stream_moves_within_its_bounds);
    tcase_add_test(tests, random_requests_are_even_and_mixed_as_asked);
    tcase_add_test(tests, a_chase_visits_every_element_once_a_lap_in_no_order);
    tcase_add_test(tests, each_slot_is_stored_and_loaded_in_turn);
    tcase_add_loop_test(tests, padding_ends_false_sharing, 0, 2);
    tcase_add_test(tests, a_chase_that_fits_the_caches_reads_each_line_once);
    tcase_add_test(tests, bad_parameters_are_refused_with_their_cause);
}
