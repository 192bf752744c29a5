/* The governor on imagined hosts, whose best thread count follows from their costs. */
#include "engine/governor.h"
#include "support/suite.h"

#include <math.h>

/* Windows are one cycle long. */
struct host {
    uint32_t cpus;
    double work, later_work; /* seconds a cycle on one thread, in the first and second half */
    double meeting;          /* seconds for each doubling of the threads */
};

static const double MOVE_SECONDS = 2e-3;
static const double HALF_SECONDS = 3;

static double cycle_seconds(const struct host *host, double work, uint32_t threads)
{
    return work / threads + host->meeting * log2(threads);
}

static double best_cycle_seconds(const struct host *host, double work)
{
    double best = INFINITY;
    for (uint32_t threads = 1; threads <= host->cpus; threads++)
        best = fmin(best, cycle_seconds(host, work, threads));
    return best;
}

static void run_cycles(struct rung_governor *governor, const struct host *host, double work,
                       struct rung_governor_reading *reading)
{
    uint64_t end = reading->windows + (uint64_t)(HALF_SECONDS / best_cycle_seconds(host, work));
    while (reading->windows < end) {
        uint64_t cycles =
            governor->windows_per_look - reading->windows % governor->windows_per_look;
        reading->seconds += (double)cycles * cycle_seconds(host, work, reading->threads);
        reading->now = reading->cycles_run = reading->windows += cycles;
        ck_assert(rung_governor_is_due(governor, reading->windows));
        uint32_t threads = rung_governor_look(governor, *reading);
        reading->seconds += threads == reading->threads ? 0 : MOVE_SECONDS;
        reading->threads = threads;
    }
}

START_TEST(a_run_takes_little_longer_than_on_the_best_thread_count)
{
    static const struct host hosts[] = {
        {2, 30e-9, 30e-9, 200e-9},   {2, 1e-6, 1e-6, 2e-6},     {2, 2e-6, 2e-6, 200e-9},
        {2, 100e-6, 100e-6, 200e-9}, {2, 100e-6, 1e-7, 200e-9}, {2, 1e-7, 100e-6, 200e-9},
        {2, 100e-6, 100e-6, 1e-3},   {64, 5e-6, 5e-6, 400e-9},  {64, 5e-3, 5e-3, 400e-9},
    };
    const struct host *host = &hosts[_i];
    struct rung_netlist_shape shape = {.latency = 1};
    struct rung_topology topology = {
        .unit_count = 1000, .stop_delay = 100, .shape_count = 1, .shapes = &shape};
    struct rung_governor governor;
    struct rung_governor_reading reading = {
        .threads = rung_governor_init(&governor, &topology, &(struct rung_options){0}, host->cpus)};
    run_cycles(&governor, host, host->work, &reading);
    run_cycles(&governor, host, host->later_work, &reading);
    ck_assert_double_lt(reading.seconds, 1.1 * 2 * HALF_SECONDS);
}
END_TEST

static void run_a_cycle(struct rung_governor *governor, const struct host *host, double work,
                        struct rung_governor_reading *reading)
{
    reading->seconds += cycle_seconds(host, work, reading->threads);
    reading->now = reading->cycles_run = ++reading->windows;
    if (!rung_governor_is_due(governor, reading->windows))
        return;
    uint32_t threads = rung_governor_look(governor, *reading);
    reading->seconds += threads == reading->threads ? 0 : MOVE_SECONDS;
    reading->threads = threads;
}

/* A network fills up: in the first 20 ms, each cycle grows to eight times its first cost. */
START_TEST(a_model_that_fills_up_gets_its_threads_soon)
{
    const struct host host = {.cpus = 2, .meeting = 200e-9};
    struct rung_netlist_shape shape = {.latency = 1};
    struct rung_topology topology = {
        .unit_count = 1000, .stop_delay = 100, .shape_count = 1, .shapes = &shape};
    struct rung_governor governor;
    struct rung_governor_reading reading = {
        .threads = rung_governor_init(&governor, &topology, &(struct rung_options){0}, 2)};
    while (reading.seconds < 0.15) {
        double work = 5e-6 * exp2(3 * fmin(reading.seconds / 20e-3, 1));
        run_a_cycle(&governor, &host, work, &reading);
    }
    ck_assert_uint_eq(reading.threads, 2);
}
END_TEST

/* For 40 ms the CPUs are near each other and two threads win narrowly. Then one is twice as fast.
 */
START_TEST(a_lucky_trial_is_soon_undone)
{
    const double work = 1e-6;
    struct rung_netlist_shape shape = {.latency = 1};
    struct rung_topology topology = {
        .unit_count = 1000, .stop_delay = 100, .shape_count = 1, .shapes = &shape};
    struct rung_governor governor;
    struct rung_governor_reading reading = {
        .threads = rung_governor_init(&governor, &topology, &(struct rung_options){0}, 2)};
    uint32_t threads_when_near = 0;
    while (reading.seconds < 0.15) {
        bool is_near = reading.seconds < 40e-3;
        const struct host host = {.cpus = 2, .meeting = is_near ? 0.45 * work : 1.5 * work};
        threads_when_near = is_near ? reading.threads : threads_when_near;
        run_a_cycle(&governor, &host, work, &reading);
    }
    ck_assert_uint_eq(threads_when_near, 2);
    ck_assert_uint_eq(reading.threads, 1);
}
END_TEST

START_TEST(it_uses_no_more_threads_than_cpus_or_units)
{
    struct rung_topology topology = {.unit_count = 3, .link_count = 1000000, .stop_delay = 1};
    struct rung_options options = {0};
    struct rung_governor governor;
    ck_assert_uint_eq(rung_governor_init(&governor, &topology, &options, 8), 3);
    ck_assert_uint_eq(rung_governor_init(&governor, &topology, &options, 2), 2);
    options.scheduler = RUNG_SCHEDULER_DEDICATED;
    ck_assert_uint_eq(rung_governor_init(&governor, &topology, &options, 2), 1);
    ck_assert(!rung_governor_is_due(&governor, 0));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_run_takes_little_longer_than_on_the_best_thread_count, 0, 9);
    tcase_add_test(tests, a_model_that_fills_up_gets_its_threads_soon);
    tcase_add_test(tests, a_lucky_trial_is_soon_undone);
    tcase_add_test(tests, it_uses_no_more_threads_than_cpus_or_units);
}
