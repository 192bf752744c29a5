/* mem.dram against hand calculation. A request sent in cycle t arrives in tick t + 1. */
#include "rig.h"

#include <stdlib.h>
#include <string.h>

/* In DDR4-2400, bits 6 to 12 are the column, then 2 of group, 2 of bank, 1 of rank, and the row. */
static const struct {
    const char *trace, *settings, *commands;
} scripts[] = {
    /* A hit passes an older conflict, or with FCFS does not. */
    {"0 R\n40000 R\n40 R\n", "",
     "2 ACT 0 0 0 0 0\n19 RD 0 0 0 0 0 0\n25 RD 0 0 0 0 0 8\n"
     "41 PRE 0 0 0 0\n58 ACT 0 0 0 0 1\n75 RD 0 0 0 0 1 0\n"},
    {"0 R\n40000 R\n40 R\n", "scheduler: fcfs",
     "2 ACT 0 0 0 0 0\n19 RD 0 0 0 0 0 0\n41 PRE 0 0 0 0\n58 ACT 0 0 0 0 1\n75 RD 0 0 0 0 1 0\n"
     "97 PRE 0 0 0 0\n114 ACT 0 0 0 0 0\n131 RD 0 0 0 0 0 8\n"},
    /* With FCFS another bank opens its row early, but reads in its turn. */
    {"0 R\n40000 R\n2000 R\n", "scheduler: fcfs",
     "2 ACT 0 0 0 0 0\n6 ACT 0 0 1 0 0\n19 RD 0 0 0 0 0 0\n41 PRE 0 0 0 0\n58 ACT 0 0 0 0 1\n"
     "75 RD 0 0 0 0 1 0\n79 RD 0 0 1 0 0 0\n"},
    /* A closed page takes tRAS + tRP for each access. */
    {"0 R\n40 R\n", "page: closed",
     "2 ACT 0 0 0 0 0\n19 RDA 0 0 0 0 0 0\n58 ACT 0 0 0 0 0\n75 RDA 0 0 0 0 0 8\n"},
    /* A long line is two bursts, and only the last closes the row. */
    {"80 R\n", "page: closed, line: 128",
     "2 ACT 0 0 0 0 0\n19 RD 0 0 0 0 0 16\n25 RDA 0 0 0 0 0 24\n"},
    /* A read passes a write, which goes when nothing has arrived for a while. */
    {"0 W\n40 R\n", "drain_after: 100", "3 ACT 0 0 0 0 0\n20 RD 0 0 0 0 0 8\n103 WR 0 0 0 0 0 0\n"},
    /* A full buffer drains at once, and so does one above the mark if the banks are idle. */
    {"0 W\n40 W\n", "write_queue: 2", "3 ACT 0 0 0 0 0\n20 WR 0 0 0 0 0 0\n26 WR 0 0 0 0 0 8\n"},
    {"0 W\n40 W\n", "drain_above: 1", "3 ACT 0 0 0 0 0\n20 WR 0 0 0 0 0 0\n26 WR 0 0 0 0 0 8\n"},
    /* A write does not pass a read of its line, even from a full buffer. */
    {"0 R\n0 W\n", "write_queue: 1", "2 ACT 0 0 0 0 0\n19 RD 0 0 0 0 0 0\n29 WR 0 0 0 0 0 0\n"},
    /* The first rank is due after half of tREFI, and is away for tRFC. */
    {"0 READ 0\n40 READ 4700\n", "",
     "2 ACT 0 0 0 0 0\n19 RD 0 0 0 0 0 0\n4680 PRE 0 0 0 0\n4697 REF 0 0\n5117 ACT 0 0 0 0 0\n"
     "5134 RD 0 0 0 0 0 8\n"},
    /* Every field of the address: row 5, rank 1, bank 2, group 3, column 7. */
    {"1761c0 R\n", "", "2 ACT 0 1 3 2 5\n19 RD 0 1 3 2 5 56\n"},
    /* Line 1,000 of three interleaved channels is line 333 of channel 1. */
    {"fa00 R\n", "channels: 3, mapping: rorababgcoch", "2 ACT 1 0 2 0 0\n19 RD 1 0 2 0 0 616\n"},
    {"400000040 R\n", "wrap: true", "2 ACT 0 0 0 0 0\n19 RD 0 0 0 0 0 8\n"},
};

START_TEST(commands_go_when_the_textbook_says)
{
    struct run run = rig_play(scripts[_i].trace, scripts[_i].settings);
    char *log = read_file("dram.log");
    ck_assert_str_eq(strchr(log, '\n') + 1, scripts[_i].commands);
    free(log);
    run_finish(&run);
}
END_TEST

START_TEST(a_trace_that_ends_with_three_writes_completes_them)
{
    struct run run = rig_play("0 R\n40 W\n80 W\nc0 W\n", "");
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_DRAINED);
    ck_assert_uint_eq(run_counter(&run, "client", "stores"), 3);
    ck_assert_uint_eq(run_histogram(&run, "dram", "write_latency").count, 3);
    /* The last arrives in tick 4; then drain_after, one tick, twice tCCD_L, CWL and the burst. */
    ck_assert_uint_eq(run_outcome(&run)->cycles, 4 + 256 + 1 + 2 * 6 + 12 + 4 + 1);
    run_finish(&run);
}
END_TEST

START_TEST(requests_for_one_line_share_their_work)
{
    struct run run = rig_play("0 R\n8 R\n10 R\n40 W\n48 W\n40 R\n", "");
    ck_assert_uint_eq(run_counter(&run, "client", "loads"), 4);
    ck_assert_uint_eq(dram_counter(&run, "merged"), 3);
    ck_assert_uint_eq(dram_counter(&run, "forwarded"), 1);
    ck_assert_uint_eq(dram_counter(&run, "bytes"), 2 * 64);
    ck_assert_uint_eq(dram_counter(&run, "row_hits"), 1);
    ck_assert_uint_eq(run_histogram(&run, "dram", "read_latency").sum, 39 + 38 + 37 + 1);
    run_finish(&run);
}
END_TEST

static const struct {
    const char *client, *settings;
    double ticks_each;
} limits[] = {
    {"footprint: 8KiB, stride: 64", "", 6},                                    /* tCCD_L */
    {"footprint: 32KiB, stride: 64", "", 4},                                   /* the bus */
    {"footprint: 64KiB, stride: 64", "channels: 2, mapping: rorababgcoch", 2}, /* two buses */
    {"footprint: 16GiB, stride: 256KiB", "", 39 + 17},                         /* tRC */
    {"footprint: 8GiB, stride: 64", "ranks: 1, tFAW: 60", 15},                 /* tFAW */
};

START_TEST(reads_saturate_the_tightest_limit)
{
    struct text client =
        text_of("type: mem.random, store_share: 0, outstanding: 100, %s", limits[_i].client);
    struct text dram = text_of("type: ddr4_2400, tREFI: 0, %s", limits[_i].settings);
    struct rung_options options = {.threads = 1, .warmup = 5000, .cycles = 25000};
    struct run run = run_whole(rig("1200MHz", client.bytes, dram.bytes).bytes, options);
    double bursts = 20000 / limits[_i].ticks_each;
    ck_assert_double_eq_tol((double)dram_counter(&run, "bursts"), bursts, bursts * 0.01);
    run_finish(&run);
}
END_TEST

START_TEST(a_flood_of_writes_starves_no_reader)
{
    const char *yaml = "units:\n"
                       "  flood: {type: mem.random, store_share: 1, footprint: 1GiB}\n"
                       "  reader: {type: mem.chase, requests: 20, base: 1GiB}\n"
                       "  dram: {type: mem.dram}\n"
                       "links:\n"
                       "  - flood.port <-> dram.up[0]\n"
                       "  - reader.port <-> dram.up[1]\n";
    struct run run = run_whole(yaml, (struct rung_options){.threads = 1, .cycles = 50000});
    ck_assert_uint_lt(run_counter(&run, "flood", "stores"), 100000);
    ck_assert_uint_eq(run_counter(&run, "reader", "loads"), 20);
    run_finish(&run);
}
END_TEST

START_TEST(an_idle_controller_makes_up_its_refreshes)
{
    /* The second read comes 100 ticks into a refresh of its rank, 10^11 rounds later. */
    const uint64_t rounds = 100000000000;
    write_file("requests.trace",
               text_of("0 READ 0\n0 READ %lu\n", (unsigned long)(rounds * 9360 + 4680 + 99)).bytes);
    struct run run = run_whole(
        rig("1200MHz", "type: mem.trace, file: requests.trace", "type: ddr4_2400").bytes, SERIAL);
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_DRAINED);
    ck_assert_uint_eq(dram_counter(&run, "refreshes"), 2 * rounds + 1);
    ck_assert_uint_eq(run_histogram(&run, "dram", "read_latency").max, 420 - 100 + 17 + 17 + 4);
    run_finish(&run);
}
END_TEST

static const struct {
    const char *clock, *frequency;
    uint64_t ticks, cycles;
} ratios[] = {
    {"3GHz", "1200MHz", 2, 5},
    {"1GHz", "1600MHz", 8, 5},
    {"2.27GHz", "2GHz / 3", 200, 681},
    {"100MHz", "3200MHz / 3", 32, 3},
    {"2999999929Hz", "1200000007Hz", 1200000007, 2999999929},
};

START_TEST(the_clocks_do_not_drift)
{
    const __uint128_t ticks = ratios[_i].ticks, cycles = ratios[_i].cycles;
    struct text dram = text_of("type: ddr4_2400, tREFI: 0, frequency: %s", ratios[_i].frequency);
    for (uint64_t sent = 0; sent < UINT64_C(1) << 56; sent = sent * 11 + 3) {
        write_file("requests.trace", text_of("0 READ %lu\n", (unsigned long)sent).bytes);
        struct run run = run_whole(
            rig(ratios[_i].clock, "type: mem.trace, file: requests.trace", dram.bytes).bytes,
            SERIAL);
        __uint128_t end = ((sent + 1) * ticks + cycles - 1) / cycles + 39;
        uint64_t answered = (uint64_t)((end * cycles + ticks - 1) / ticks);
        ck_assert_uint_eq(run_outcome(&run)->cycles, answered + 2);
        run_finish(&run);
    }
}
END_TEST

static const struct {
    const char *settings, *message;
} faults[] = {
    {"rows: 1", "no bank serves the address 0x40000: the last is 0x3ffff; set 'wrap'"},
    {"mapping: rochrababg", "the mapping 'rochrababg' must name each of ch, ra, bg, ba, ro and co"},
    {"mapping: rororababgco", "the mapping 'rororababgco' must name each"},
    {"mapping: rochrababgxx", "the mapping 'rochrababgxx' must name each"},
    {"line: 48", "a line of 48 bytes is not a power of two"},
    {"line: 16KiB", "a row of 1024 columns does not divide into requests of 2048"},
    {"BL: 6", "a burst of 6 transfers is not a power of two"},
    {"bus_width: 72", "a bus of 72 bits is not a power of two; leave out ECC bits"},
    {"ranks: 64, banks: 8", "a channel has 2048 banks, but may have 1024 at most"},
    {"tCCD_L: 3", "tCCD_L is 3, but cannot be less than tCCD_S, which is 4"},
    {"tRAS: 10", "tRAS is 10, but cannot be less than tRCD, which is 17"},
    {"tREFI: 430", "a refresh every 430 ticks leaves no time for requests"},
    {"log: missing/dram.log", "missing/dram.log"},
};

START_TEST(bad_input_is_refused_with_its_cause)
{
    write_file("requests.trace", "3ffff R\n40000 R\n");
    struct text dram = text_of("type: ddr4_2400, %s", faults[_i].settings);
    struct rung_error error = run_to_failure(
        rig("1GHz", "type: mem.trace, file: requests.trace", dram.bytes).bytes, SERIAL);
    assert_contains(error.text, faults[_i].message);
    assert_contains(error.text, "dram");
}
END_TEST

START_TEST(it_stands_in_for_the_fixed_memory_under_the_tester)
{
    const char *yaml = "units:\n"
                       "  tester: {type: mem.tester, requests: 20000, lines: 24}\n"
                       "  l1[i < 4]: {type: mem.cache, size: 256, ways: 2}\n"
                       "  l2: {type: mem.cache, size: 1KiB, ways: 2}\n"
                       "  dram: {type: mem.dram, channels: 2, mapping: rorababgcoch}\n"
                       "links:\n"
                       "  - tester.cpu[i] <-> l1[i].cpu\n"
                       "  - l1[i].down[0] <-> l2.up[i]\n"
                       "  - l2.down[0] <-> dram.up[0]\n";
    struct run run = run_whole(yaml, SERIAL);
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_DRAINED);
    ck_assert_uint_gt(dram_counter(&run, "forwarded"), 100);
    run_finish(&run);
}
END_TEST

START_TEST(a_write_answers_no_read_of_its_bursts_other_line)
{
    struct run run = rig_play("40 W\n60 R\n48 R\n", "line: 32");
    ck_assert_uint_eq(dram_counter(&run, "forwarded"), 1);
    ck_assert_uint_eq(dram_counter(&run, "bursts"), 2);
    ck_assert_uint_eq(dram_counter(&run, "activates"), 1);
    run_finish(&run);
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_loop_test(tests, commands_go_when_the_textbook_says, 0, LENGTH(scripts));
    tcase_add_test(tests, a_trace_that_ends_with_three_writes_completes_them);
    tcase_add_test(tests, requests_for_one_line_share_their_work);
    tcase_add_loop_test(tests, reads_saturate_the_tightest_limit, 0, LENGTH(limits));
    tcase_add_test(tests, a_flood_of_writes_starves_no_reader);
    tcase_add_test(tests, an_idle_controller_makes_up_its_refreshes);
    tcase_add_loop_test(tests, the_clocks_do_not_drift, 0, LENGTH(ratios));
    tcase_add_loop_test(tests, bad_input_is_refused_with_its_cause, 0, LENGTH(faults));
    tcase_add_test(tests, it_stands_in_for_the_fixed_memory_under_the_tester);
    tcase_add_test(tests, a_write_answers_no_read_of_its_bursts_other_line);
}
