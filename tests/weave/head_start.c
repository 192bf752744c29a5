/* The kernel's side of RUNG_HEAD_START, with a unit that knows nothing of processors. */
#include "engine/governor.h"
#include "support/command.h"
#include "support/run.h"
#include "support/suite.h"

#include <rung/internal/rewrite.h>
#include <rung/profile.h>
#include <rung/unit.h>
#include <stdio.h>

enum {
    INTERVALS = 6
};

/* At its first tick of each interval it adds the cycle to `sum`. */
struct adder {
    enum {
        NOWHERE,
        IN_HEAD_START,
        IN_WORK,
        IN_MEMORY
    } fails;
    RUNG_POOL(uint64_t) pool;
    rung_cycle due, started_at;
    uint32_t interval, intervals, head_starts;
    uint64_t sum;
};

static void begin_interval(struct adder *adder, rung_cycle now)
{
    if (now < adder->due || adder->intervals == INTERVALS)
        return;
    adder->due = (now / adder->interval + 1) * adder->interval;
    adder->sum += now;
    if (++adder->intervals == 3 && adder->fails == IN_HEAD_START)
        rung_fail(adder, "failed early");
    if (adder->intervals == 3 && adder->fails == IN_MEMORY) {
        adder->pool.pool_.used = adder->pool.pool_.capacity = UINT32_MAX;
        rung_pool_add(&adder->pool);
    }
}

static void start(struct adder *adder)
{
    adder->head_starts += adder->intervals && adder->intervals < INTERVALS;
    adder->started_at = rung_now(adder);
    begin_interval(adder, rung_now(adder));
}

static rung_cycle work(struct adder *adder, rung_cycle now)
{
    if (adder->started_at && adder->started_at != now)
        rung_fail(adder, "no work followed its head start");
    adder->started_at = 0;
    begin_interval(adder, now);
    if (adder->intervals == 3 && adder->fails == IN_WORK)
        rung_fail(adder, "failed late");
    rung_progress(adder);
    return adder->intervals == INTERVALS ? RUNG_IDLE : adder->due;
}

static void init(struct adder *adder)
{
    adder->interval = rung_topology_interval(rung_topology_of(adder));
    rung_pool_init(adder, &adder->pool);
}

RUNG_UNIT(adder, "test.adder", "Adds cycles up", work,
          RUNG_CHOICE(fails, "nowhere early late memory", "In its third interval"),
          RUNG_COUNTER(sum, "cycles", "Of its first ticks"), RUNG_INIT(init),
          RUNG_HEAD_START(start));

static bool change_nothing(struct rung_rewrite *rewrite, const struct rung_topology *exact,
                           struct rung_error *error)
{
    (void)rewrite;
    (void)exact;
    (void)error;
    return true;
}

static const struct rung_mode same = {change_nothing};
RUNG_EXTENSION(same, RUNG_MODE, "same", "Only has an interval");

static struct run start_in_mode(const char *yaml, uint32_t interval, struct rung_options options)
{
    struct run run = run_load(yaml);
    run.topology = rung_topology_in_mode(run.topology, "same", interval, &run.error);
    ck_assert_msg(run.topology, "%s", run.error.text);
    run.simulation = rung_simulation_create(run.topology, &options, &run.error);
    ck_assert_msg(run.simulation, "%s", run.error.text);
    return run;
}

static const struct rung_options crews[] = {
    {.threads = 1},
    {.threads = 2},
    {.threads = 7},
    {.threads = 3, .sync = RUNG_SYNC_MUTEX},
    {.threads = 3, .partition = RUNG_PARTITION_RANDOM},
    {.threads = 2, .scheduler = RUNG_SCHEDULER_DEDICATED},
    {.threads = 3, .profile = true, .rehearse = true},
};

enum {
    CREWS = sizeof crews / sizeof *crews
};

/* The longer interval is beyond the wheel. The warm-up ends between the two periods' ticks. */
START_TEST(a_head_start_precedes_the_first_tick_of_each_interval)
{
    uint64_t interval = _i / CREWS ? 1000 : 10;
    struct rung_options options = crews[_i % CREWS];
    options.warmup = interval + 1;
    struct run run = start_in_mode("units:\n"
                                   "  fast[i < 3]: {type: test.adder}\n"
                                   "  slow[i < 2]: {type: test.adder, period: 3}\n",
                                   (uint32_t)interval, options);
    run_until(&run, 3 * interval);
    run_until(&run, RUNG_IDLE);
    ck_assert_uint_eq(run_counter(&run, "fast[2]", "sum"), (2 + 3 + 4 + 5) * interval);
    ck_assert_uint_eq(run_counter(&run, "slow[1]", "sum"),
                      (1 + 2 + 3 + 4 + 5) * interval + 2 + 1 + 0 + 2 + 1);
    for (uint32_t unit = 0; unit < 5; unit++) {
        const struct adder *adder = rung_simulation_unit(run.simulation, unit);
        ck_assert_uint_eq(adder->head_starts, options.threads > 1 ? INTERVALS - 1 : 0);
    }
    run_finish(&run);
}
END_TEST

START_TEST(a_failure_is_the_same_on_any_threads)
{
    static const char *const cases[][3] = {
        {"nowhere", "early", "b[0], in cycle 20: failed early"},
        {"late", "early", "a, in cycle 20: failed late"},
        {"early", "late", "a, in cycle 20: failed early"},
        {"nowhere", "memory", "out of memory"},
    };
    const char *const *given = cases[_i / CREWS];
    char yaml[200];
    (void)snprintf(yaml, sizeof yaml,
                   "units:\n"
                   "  b[i < 8]: {type: test.adder, fails: %s}\n"
                   "  a: {type: test.adder, fails: %s}\n",
                   given[1], given[0]);
    struct run run = start_in_mode(yaml, 10, crews[_i % CREWS]);
    ck_assert(!rung_simulation_run(run.simulation, RUNG_IDLE, &run.error));
    assert_contains(run.error.text, given[2]);
    run_finish(&run);
}
END_TEST

START_TEST(only_a_large_model_is_divided)
{
    char yaml[100];
    uint32_t units = _i ? 2048 : 64;
    (void)snprintf(yaml, sizeof yaml, "units:\n  a[i < %u]: {type: test.adder}\n", units);
    struct run run = start_in_mode(yaml, 10, (struct rung_options){.threads = 2, .profile = true});
    run_until(&run, RUNG_IDLE);
    const struct rung_profile *profile = rung_result_profile(run.result);
    ck_assert_uint_eq(profile->workers[0].units + profile->workers[1].units, units);
    ck_assert_int_eq(profile->workers[1].units > 0, _i);
    run_finish(&run);
}
END_TEST

START_TEST(the_default_threads_follow_the_head_starts)
{
    struct run run = start_in_mode("units:\n"
                                   "  a[i < 12]: {type: test.adder}\n"
                                   "  source[i < 20]: {type: basic.source, count: 1}\n"
                                   "  sink[i < 20]: {type: basic.sink}\n"
                                   "links: ['source[i].out -> sink[i].in']\n",
                                   10, crews[0]);
    struct rung_governor governor;
    const struct rung_options options = {0};
    ck_assert_uint_eq(rung_governor_init(&governor, run.topology, &options, 2), 2);
    ck_assert_uint_eq(rung_governor_init(&governor, run.topology, &options, 64), 3);
    ck_assert_uint_eq(governor.most_threads, 12);
    run_finish(&run);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_head_start_precedes_the_first_tick_of_each_interval, 0, 2 * CREWS);
    tcase_add_loop_test(tests, a_failure_is_the_same_on_any_threads, 0, 4 * CREWS);
    tcase_add_loop_test(tests, only_a_large_model_is_divided, 0, 2);
    tcase_add_test(tests, the_default_threads_follow_the_head_starts);
}
