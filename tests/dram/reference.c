/* Against figures measured with DRAMsim3 (commit 29817593) and its shipped configurations. */
#include "rig.h"

#include <inttypes.h>

enum {
    TICKS = 2000000,
    ARRAY_BYTES = 2 << 20,
    WORDS_OF_STATE = 312,
    MIDDLE_WORD = 156
};

static const struct device {
    const char *name, *clock;
    uint64_t hit, closed, conflict; /* unloaded read latencies */
    uint64_t requests[2];           /* served in TICKS: stream, random */
    uint64_t activates[2];
    double read_latency[2];
} devices[] = {
    {"ddr3_1333", "2GHz / 3", 15, 25, 35, {469728, 421194}, {10519, 424267}, {281.4, 537.3}},
    {"ddr4_2400", "1200MHz", 22, 39, 56, {382718, 404266}, {3819, 407717}, {350.2, 752.4}},
    {"ddr4_3200", "1600MHz", 27, 49, 71, {340286, 367147}, {3251, 369088}, {389.8, 802.8}},
};

static struct run play(const struct device *device, rung_cycle cycles)
{
    struct text dram = text_of("type: %s, wrap: true", device->name);
    return run_whole(rig(device->clock, "type: mem.trace, file: requests.trace", dram.bytes).bytes,
                     (struct rung_options){.threads = 1, .cycles = cycles});
}

START_TEST(unloaded_read_latencies_are_equal)
{
    const struct device *device = &devices[_i];
    write_file("requests.trace", "0 READ 0\n40 READ 200\n1000000 READ 400\n");
    struct run run = play(device, 0);
    struct rung_distribution latency = run_histogram(&run, "dram", "read_latency");
    ck_assert_uint_eq(latency.min, device->hit);
    ck_assert_uint_eq(latency.max, device->conflict);
    ck_assert_uint_eq(latency.sum, device->hit + device->closed + device->conflict);
    /* The client also waits for its link, once each way. */
    ck_assert_uint_eq(run_histogram(&run, "client", "latency").sum, latency.sum + 3 * 2);
    run_finish(&run);
}
END_TEST

/*
 * A stream's bandwidth depends by over 5% on which banks its arrays start in, so the comparison
 * needs DRAMsim3's own addresses. It draws them from MT19937-64 with the default seed.
 */
struct twister {
    uint64_t state[WORDS_OF_STATE];
    size_t next;
};

static struct twister seeded_twister(void)
{
    struct twister twister = {.state = {5489}};
    for (size_t word = 1; word < WORDS_OF_STATE; word++) {
        uint64_t last = twister.state[word - 1];
        twister.state[word] = UINT64_C(6364136223846793005) * (last ^ last >> 62) + word;
    }
    return twister;
}

static uint64_t twist(struct twister *twister)
{
    const uint64_t lower = (UINT64_C(1) << 31) - 1;
    size_t word = twister->next;
    twister->next = (word + 1) % WORDS_OF_STATE;
    uint64_t joined = (twister->state[word] & ~lower) | (twister->state[twister->next] & lower);
    uint64_t bits = twister->state[(word + MIDDLE_WORD) % WORDS_OF_STATE] ^ joined >> 1 ^
                    (joined & 1) * UINT64_C(0xb5026f5aa96619e9);
    twister->state[word] = bits;
    bits ^= bits >> 29 & UINT64_C(0x5555555555555555);
    bits ^= bits << 17 & UINT64_C(0x71d67fffeda60000);
    bits ^= bits << 37 & UINT64_C(0xfff7eee000000000);
    return bits ^ bits >> 43;
}

static void write_requests(bool is_random)
{
    FILE *trace = fopen("requests.trace", "w");
    ck_assert_ptr_nonnull(trace);
    struct twister twister = seeded_twister();
    uint64_t arrays[3] = {0};
    for (uint64_t request = 0; request < TICKS / 4; request++) {
        uint64_t offset = request / 3 * 64 % ARRAY_BYTES;
        if (!is_random && offset == 0)
            arrays[request % 3] = twist(&twister);
        uint64_t address = is_random ? twist(&twister) : arrays[request % 3] + offset;
        bool is_write = is_random ? twist(&twister) % 3 == 0 : request % 3 == 2;
        fprintf(trace, "%" PRIx64 " %c\n", address, is_write ? 'W' : 'R');
    }
    ck_assert_int_eq(fclose(trace), 0);
}

static void assert_near(double found, double reference, double share)
{
    ck_assert_double_eq_tol(found, reference, reference * share);
}

START_TEST(saturated_runs_agree)
{
    write_requests(_i == 1);
    for (const struct device *device = devices; device < devices + LENGTH(devices); device++) {
        struct run run = play(device, TICKS);
        assert_near((double)dram_counter(&run, "bursts"), (double)device->requests[_i], 0.005);
        assert_near((double)dram_counter(&run, "activates"), (double)device->activates[_i], 0.02);
        assert_near(run_histogram(&run, "dram", "read_latency").mean, device->read_latency[_i],
                    0.02);
        run_finish(&run);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_loop_test(tests, unloaded_read_latencies_are_equal, 0, LENGTH(devices));
    tcase_add_loop_test(tests, saturated_runs_agree, 0, 2);
}
