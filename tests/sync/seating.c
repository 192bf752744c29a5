/* Binding and grouping, on machines that hwloc makes up. */
#include "sync/seating.h"
#include "support/suite.h"

/* CPUs 2c and 2c + 1 are core c, and each package has 48 CPUs. */
static const char PAPER[] = "package:8 l3:1 core:24 pu:2";
/* Two packages, with 4 caches of 8 cores each. */
static const char CHIPLETS[] = "package:2 l3:4 l2:8 core:1 pu:2";

static struct rung_seating *seat(const char *shape, const char *allowed, uint32_t count,
                                 unsigned current)
{
    hwloc_topology_t machine = NULL;
    ck_assert_int_eq(hwloc_topology_init(&machine), 0);
    ck_assert_int_eq(hwloc_topology_set_synthetic(machine, shape), 0);
    ck_assert_int_eq(hwloc_topology_load(machine), 0);
    hwloc_bitmap_t cpus = hwloc_bitmap_alloc();
    hwloc_bitmap_list_sscanf(cpus, allowed);
    ck_assert_int_eq(hwloc_topology_restrict(machine, cpus, HWLOC_RESTRICT_FLAG_REMOVE_CPULESS), 0);
    hwloc_bitmap_free(cpus);
    struct rung_error error;
    struct rung_seating *seating = rung_seating_create_on(machine, count, current, &error);
    ck_assert_ptr_nonnull(seating);
    return seating;
}

static const struct {
    const char *shape, *allowed;
    uint32_t count;
    unsigned current;
    const char *cpus[6];
} EXAMPLES[] = {
    /* Two processes that start in different places stay apart. */
    {PAPER, "0-", 2, 0, {"0-23", "24-47"}},
    {PAPER, "0-", 2, 150, {"144-167", "168-191"}},
    {CHIPLETS, "0-", 4, 37, {"32-35", "36-39", "40-43", "44-47"}},
    /* Another cache's core is better than a second hardware thread, the same package's first. */
    {CHIPLETS, "0-1,48-49,64-65", 2, 48, {"48-49", "0-1"}},
    /* Cores with one and with two hardware threads allowed. */
    {PAPER, "0-2,4,6-7", 4, 0, {"0-1", "2", "4", "6-7"}},
    {PAPER, "0-2,4,6-7", 5, 0, {"0", "2", "4", "6", "7"}},
    {PAPER, "0-2,4,6-7", 6, 0, {"0", "1", "2", "4", "6", "7"}},
    /* Too few CPUs, and a caller that is on none of them. */
    {PAPER, "2,4,50", 6, 999, {"2,4", "2,4", "2,4", "2,4", "50", "50"}},
    /* A machine that shows no cores, caches or packages. */
    {"pu:4", "0-", 2, 3, {"0-1", "2-3"}},
};

START_TEST(binds_as_in_the_examples)
{
    struct rung_seating *seating =
        seat(EXAMPLES[_i].shape, EXAMPLES[_i].allowed, EXAMPLES[_i].count, EXAMPLES[_i].current);
    for (uint32_t i = 0; i < seating->count; i++) {
        char cpus[64];
        hwloc_bitmap_list_snprintf(cpus, sizeof cpus, seating->seats[i].cpus);
        ck_assert_str_eq(cpus, EXAMPLES[_i].cpus[i]);
    }
    rung_seating_destroy(seating);
}

static const uint32_t COUNTS[] = {2, 8, 9, 24, 25, 100, 192, 193, 256, 257, 384, 385, 1025};

static uint32_t divide_up(uint32_t a, uint32_t b)
{
    return (a + b - 1) / b;
}

static int package_of(const struct rung_cpu_seat *seat)
{
    return hwloc_bitmap_first(seat->cpus) / 48;
}

/* The most seats that may run on any one group of `width` CPUs. */
static uint32_t most_sharing(const struct rung_seating *seating, int width)
{
    uint32_t most = 0;
    hwloc_bitmap_t group = hwloc_bitmap_alloc();
    for (int first = 0; first < 384; first += width) {
        hwloc_bitmap_zero(group);
        hwloc_bitmap_set_range(group, (unsigned)first, first + width - 1);
        uint32_t sharing = 0;
        for (uint32_t i = 0; i < seating->count; i++)
            sharing += (uint32_t)hwloc_bitmap_intersects(group, seating->seats[i].cpus);
        most = sharing > most ? sharing : most;
    }
    hwloc_bitmap_free(group);
    return most;
}

START_TEST(cores_come_before_hardware_threads)
{
    uint32_t count = COUNTS[_i];
    struct rung_seating *seating = seat(PAPER, "0-", count, 300);
    if (count <= 384) {
        ck_assert_uint_eq(most_sharing(seating, 1), 1);
        ck_assert_uint_eq(most_sharing(seating, 2), divide_up(count, 192));
    }
    uint32_t packages = count < 192 ? divide_up(count, 24) : 8;
    ck_assert_uint_eq(most_sharing(seating, 48), divide_up(count, packages));
    rung_seating_destroy(seating);
}

START_TEST(neighbours_sit_together_and_one_arrival_leaves_each_package)
{
    uint32_t count = COUNTS[_i];
    struct rung_seating *seating = seat(PAPER, "0-", count, 300);
    const struct rung_cpu_seat *seats = seating->seats;
    uint32_t borders = 0;
    uint32_t crossings = 0;
    for (uint32_t i = 1; i < count; i++) {
        ck_assert_int_eq(hwloc_bitmap_last(seats[i].cpus) / 48, package_of(&seats[i]));
        borders += package_of(&seats[i]) != package_of(&seats[i - 1]);
        crossings += package_of(&seats[i]) != package_of(&seats[seats[i].leader]);
    }
    ck_assert_int_eq(package_of(&seats[0]), 300 / 48);
    ck_assert_uint_eq(borders + 1, count < 192 ? divide_up(count, 24) : 8);
    ck_assert_uint_eq(crossings, borders);
    rung_seating_destroy(seating);
}

START_TEST(the_tree_is_narrow_and_shallow)
{
    struct rung_seating *seating = seat(PAPER, "0-", COUNTS[_i], 300);
    uint32_t followers[1025] = {0};
    uint32_t depths[1025] = {0};
    ck_assert_uint_eq(seating->seats[0].leader, RUNG_NONE);
    for (uint32_t i = 1; i < seating->count; i++) {
        uint32_t leader = seating->seats[i].leader;
        ck_assert_uint_lt(leader, i);
        depths[i] = depths[leader] + 1;
        /* A group for the core, two levels for 24 cores, and one for 8 packages. */
        ck_assert_uint_le(depths[i], 4);
        followers[leader]++;
        ck_assert_uint_le(followers[leader], 5 + 7 + 2 + 7);
    }
    rung_seating_destroy(seating);
}

START_TEST(arrivals_follow_caches_then_packages)
{
    struct rung_seating *seating = seat(CHIPLETS, "0-", 64, 0);
    for (uint32_t i = 1; i < 64; i++) {
        uint32_t first_in_package = i % 32 ? i / 32 * 32 : 0;
        ck_assert_uint_eq(seating->seats[i].leader, i % 8 ? i / 8 * 8 : first_in_package);
    }
    rung_seating_destroy(seating);
}

void add_tests(TCase *tests)
{
    int counts = sizeof COUNTS / sizeof COUNTS[0];
    tcase_add_loop_test(tests, binds_as_in_the_examples, 0, sizeof EXAMPLES / sizeof EXAMPLES[0]);
    tcase_add_loop_test(tests, cores_come_before_hardware_threads, 0, counts);
    tcase_add_loop_test(tests, neighbours_sit_together_and_one_arrival_leaves_each_package, 0,
                        counts);
    tcase_add_loop_test(tests, the_tree_is_narrow_and_shallow, 0, counts);
    tcase_add_test(tests, arrivals_follow_caches_then_packages);
}
