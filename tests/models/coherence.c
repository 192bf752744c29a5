/* The protocol under the tester, and the tester against bugs planted in the protocol's tables. */
#include "../../models/mem/protocol.h"
#include "cache_script.h"
#include "support/suite.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables) */
static struct rung_protocol planted;
RUNG_EXTENSION(planted, RUNG_PROTOCOL, "planted", "MESI with a bug");

struct shape {
    const char *settings[7];
};

/* Runs coherence-test.yaml with the planted table. Returns the error, which is empty if it passed.
 */
static struct rung_error try_planted(const struct shape *shape, uint64_t seed)
{
    const char *overrides[12] = {"**.protocol=planted", "requests=10000", "tester.timeout=100000"};
    memcpy((void *)(overrides + 3), (const void *)shape->settings, sizeof shape->settings);
    const char *source = getenv("RUNG_SOURCE");
    char path[4096];
    (void)snprintf(path, sizeof path, "%s/topologies/coherence-test.yaml", source ? source : ".");
    struct run run = {0};
    run.registry = rung_registry_create(&run.error);
    ck_assert(run.registry && rung_registry_add_own(run.registry, &run.error));
    run.topology = rung_topology_load(run.registry, path, overrides, &run.error);
    ck_assert_msg(run.topology, "%s", run.error.text);
    struct rung_options options = {.seed = seed, .threads = 1};
    run.simulation = rung_simulation_create(run.topology, &options, &run.error);
    ck_assert_msg(run.simulation, "%s", run.error.text);
    rung_simulation_run(run.simulation, RUNG_IDLE, &run.error);
    run_finish(&run);
    return run.error;
}

static const struct shape hunting_grounds[] = {
    {{"protocol=directory", "group=2"}},
    {{"protocol=bus", "group=2"}},
    {{"protocol=directory", "cores=2", "levels=2", "lines=40", "outstanding=4", "pause=0"}},
    {{"protocol=mixed", "cores=4", "group=2", "lines=24", "outstanding=4"}},
    {{"protocol=directory", "cores=4", "levels=2", "lines=24", "outstanding=4", "jitter=1000"}},
};

static struct rung_error hunt(void)
{
    struct rung_error error = {0};
    for (int i = 0; !error.kind && i < 4 * COUNT(hunting_grounds); i++)
        error = try_planted(&hunting_grounds[i % COUNT(hunting_grounds)], (uint64_t)i);
    return error;
}

static void expect_caught(const char *cause)
{
    struct rung_error error = hunt();
    ck_assert_msg(error.kind && strstr(error.text, cause), "expected '%s', got '%s'", cause,
                  error.text);
}

START_TEST(an_unchanged_copy_of_the_table_passes)
{
    planted = rung_mesi;
    ck_assert_str_eq(hunt().text, "");
}
END_TEST

/* A row is reached if the run fails for want of it. */
static void expect_reached(struct transition *row, const char *table, const char *state,
                           const char *event)
{
    planted = rung_mesi;
    if (row->action == IMPOSSIBLE)
        return;
    row->action = IMPOSSIBLE;
    char cause[100];
    (void)snprintf(cause, sizeof cause, "%s table has no row for %s in state %s,", table, event,
                   state);
    expect_caught(cause);
}

START_TEST(every_row_of_the_cache_table_is_reached)
{
    for (int event = 0; event < CACHE_EVENTS; event++)
        expect_reached(&planted.cache[_i][event], "cache", rung_cache_states[_i],
                       rung_cache_events[event]);
}
END_TEST

START_TEST(every_row_of_the_directory_table_is_reached)
{
    for (int event = 0; event < DIRECTORY_EVENTS; event++)
        expect_reached(&planted.directory[_i][event], "directory", rung_directory_states[_i],
                       rung_directory_events[event]);
}
END_TEST

START_TEST(every_cell_of_the_bus_table_is_reached)
{
    for (int result = 0; result < SNOOP_RESULTS; result++) {
        planted = rung_mesi;
        planted.bus[_i][result] = IMPOSSIBLE;
        if (rung_mesi.bus[_i][result] != IMPOSSIBLE)
            expect_caught("the bus table has no row");
    }
}
END_TEST

struct bug {
    int state, event;
    struct transition row;
    const char *cause; /* "" where several checks race to find it */
};

static const struct bug cache_bugs[] = {
    {S, ON_WRITE, {HIT, S}, ""},
    {S, ON_INVALIDATE, {ACK_SHARED, S}, ""},
    {S, ON_INVALIDATE, {ACK_OWNED, I}, ""},
    {E, ON_WRITE, {HIT, E}, "was seen before"},
    {E, ON_DIRTY_DATA, {NOTHING, M}, "was seen before"},
    {E, ON_DIRTY_DATA, {TAKE_DATA, E}, "was seen before"},
    {E, ON_INVALIDATE, {ACK_OWNED, S}, ""},
    {E, ON_DOWNGRADE, {ACK_OWNED, E}, ""},
    {M, ON_READ, {HIT, E}, "was seen before"},
    {M, ON_DIRTY_DATA, {NOTHING, M}, "was seen before"},
    {M, ON_EVICT, {SEND_PUT, II}, "was seen before"},
    {M, ON_DROP, {NOTHING, I}, "was seen before"},
    {M, ON_EVICT, {SEND_PUT_DIRTY, II}, "was seen before"},
    {M, ON_INVALIDATE, {ACK_OWNED, I}, "was seen before"},
    {M, ON_DOWNGRADE, {ACK_OWNED, S}, "was seen before"},
    {M, ON_DOWNGRADE, {ACK_DIRTY, M}, ""},
    {IS, ON_DATA_S, {TAKE_DATA, E}, ""},
    {IS, ON_DATA_E, {NOTHING, E}, "coherence violation"},
    {IS, ON_INVALIDATE, {NOTHING, IS}, "has had no answer"},
    {IS, ON_DOWNGRADE, {ACK_SHARED, IS}, "coherence violation"},
    {IM, ON_DATA_E, {NOTHING, M}, "coherence violation"},
    {SM, ON_INVALIDATE, {ACK_SHARED, SM}, ""},
    {MI, ON_INVALIDATE, {ACK_NO_COPY, II}, "was seen before"},
    {MI, ON_DOWNGRADE, {ACK_NO_COPY, II}, "was seen before"},
    {II, ON_INVALIDATE, {NOTHING, II}, "has had no answer"},
};

static const struct bug directory_bugs[] = {
    {UNCACHED, ON_GET_S, {GIVE_E, GRANTING_S}, ""},
    {UNCACHED, ON_GET_S_ONLY, {GIVE_E, GRANTING_E}, ""},
    {SHARED, ON_GET_S, {GIVE_E, GRANTING_E}, ""},
    {SHARED, ON_GET_M, {GIVE_E, GRANTING_E}, ""},
    {SHARED, ON_RECALL, {PROCEED, SHARED}, ""},
    {SHARED, ON_PUT, {NOTHING, UNCACHED}, ""},
    {OWNED, ON_GET_S, {GIVE_S, GRANTING_S}, ""},
    {OWNED, ON_GET_M, {GIVE_E, GRANTING_E}, ""},
    {OWNED, ON_SHARE, {PROCEED, OWNED}, ""},
    {OWNED, ON_RECALL, {PROCEED, OWNED}, ""},
    {INVALIDATING, ON_LAST_PUT, {NOTHING, UNCACHED}, ""},
    {DOWNGRADING, ON_ACKS, {NOTHING, UNCACHED}, ""},
    {GRANTING_S, ON_UNBLOCK, {NOTHING, GRANTING_S}, ""},
    {GRANTING_E, ON_UNBLOCK, {NOTHING, SHARED}, ""},
};

static const struct bug bus_bugs[] = {
    {BUS_READ, SOME_COPY, {GIVE_E, 0}, ""},
    {BUS_READ, OWNED_COPY, {ASK_BELOW, 0}, ""},
    {BUS_READ, DIRTY_COPY, {GIVE_S, 0}, "was seen before"},
    {BUS_READ_X, NO_COPY, {GIVE_E, 0}, ""},
    {BUS_READ_X, SOME_COPY, {GIVE_E, 0}, ""},
    {BUS_UPGRADE, SOME_COPY, {GIVE_E, 0}, ""},
};

START_TEST(a_bug_in_the_cache_table_is_caught)
{
    planted = rung_mesi;
    planted.cache[cache_bugs[_i].state][cache_bugs[_i].event] = cache_bugs[_i].row;
    expect_caught(cache_bugs[_i].cause);
}
END_TEST

START_TEST(a_bug_in_the_directory_table_is_caught)
{
    planted = rung_mesi;
    planted.directory[directory_bugs[_i].state][directory_bugs[_i].event] = directory_bugs[_i].row;
    expect_caught(directory_bugs[_i].cause);
}
END_TEST

START_TEST(a_bug_in_the_bus_table_is_caught)
{
    planted = rung_mesi;
    planted.bus[bus_bugs[_i].state][bus_bugs[_i].event] = bus_bugs[_i].row.action;
    expect_caught(bus_bugs[_i].cause);
}
END_TEST

/* With no store no version is ever stale, so only the reports of permissions can show this bug. */
START_TEST(a_second_writer_is_caught_without_any_store)
{
    planted = rung_mesi;
    planted.cache[IS][ON_DATA_S].next = E;
    struct shape shape = {{"tester.store_share=0", "levels=2"}};
    struct rung_error error = try_planted(&shape, 1);
    ck_assert_msg(strstr(error.text, "cache made it 2 writers and 0 readers"), "%s", error.text);
}
END_TEST

static const struct shape share[] = {
    {{"cores=2", "levels=2", "network=links"}},
    {{"cores=5", "levels=4", "network=links", "group=2", "banks=3"}},
    {{"cores=16", "levels=2", "network=mesh"}},
    {{"cores=65", "levels=2", "lines=1"}},
    {{"cores=1024", "levels=2", "network=light_mesh", "banks=4"}},
    {{"cores=1024", "levels=4", "group=8"}},
    {{"protocol=bus", "cores=2", "levels=2"}},
    {{"protocol=bus", "cores=33", "levels=4", "pause=0"}},
    {{"protocol=bus", "cores=1024", "levels=3", "group=8"}},
    {{"protocol=mixed", "cores=12", "levels=2", "network=links"}},
    {{"protocol=mixed", "cores=32", "levels=2", "network=light_mesh"}},
    {{"protocol=mixed", "cores=64", "levels=4"}},
    {{"tester.period=3", "crossbar.period=2", "last.period=5", "cache[0, 1].period=2"}},
};

START_TEST(a_share_of_the_campaign_passes)
{
    const char *overrides[9] = {"requests=20000"};
    memcpy((void *)(overrides + 1), (const void *)share[_i].settings, sizeof share[_i].settings);
    struct rung_options options = {.seed = (uint64_t)_i, .threads = 1};
    struct run run = run_shipped("coherence-test.yaml", overrides, options);
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_DRAINED);
    ck_assert_uint_eq(run_histogram(&run, "tester", "latency").count, 20000);
    ck_assert_uint_gt(run_counter(&run, "tester", "permissions"), 1000);
    uint64_t sum = 0;
    static const char *const parts[] = {"hits", "misses", "upgrades", "merged"};
    for (int i = 0; i < COUNT(parts); i++)
        sum += run_counter(&run, "mem.cache", parts[i]);
    ck_assert_uint_eq(run_counter(&run, "mem.cache", "requests"), sum);
    run_finish(&run);
}
END_TEST

/* A shared first level, a core on a lower level, and three levels named on one network. */
START_TEST(an_irregular_hierarchy_passes)
{
    struct run run = run_formatted(
        "modules: {tiny: {type: mem.cache, ways: 2, mshrs: 2}}\n"
        "units:\n  tester: {type: mem.tester, requests: 50000, lines: 16}\n"
        "  l1[i < 4]: {type: tiny, size: 256, next: 'l2[${i // 2}, *]'}\n"
        "  l2[g < 2, b < 2]: {type: tiny, size: 256, banks: 2, bank: b, hashed: true, next: l3}\n"
        "  l3: {type: tiny, size: 1KiB}\n  x: {type: mem.crossbar, jitter: 100}\n"
        "  memory[m < 3]: {type: mem.fixed, latency: 9}\n"
        "links:\n  - tester.cpu[i] <-> l1[i].cpu\n  - tester.cpu[4] <-> l1[0].up[0]\n"
        "  - tester.cpu[5] <-> l3.cpu\n  - l1[i].down[0] <-> x.up[i]\n"
        "  - x.down[2 * g + b] <-> l2[g, b].up[0]\n  - l2[g, b].down[0] <-> x.up[4 + 2 * g + b]\n"
        "  - x.down[4] <-> l3.up[0]\n  - l3.down[0] <-> x.up[8]\n"
        "  - x.down[5 + m] <-> memory[m].up[0]\n");
    ck_assert_uint_eq(run_histogram(&run, "tester", "latency").count, 50000);
    ck_assert_uint_gt(run_counter(&run, "memory[2]", "writes"), 0);
    run_finish(&run);
}
END_TEST

START_TEST(a_dram_keeps_versions_too)
{
    const char *source = getenv("RUNG_SOURCE");
    struct run run = run_formatted(
        "include: %s/topologies/modules/ddr.yaml\n"
        "units:\n  tester: {type: mem.tester, requests: 5000, lines: 16, stride: 64KiB}\n"
        "  l1[i < 3]: {type: mem.cache, size: 128, ways: 2}\n  bus: {type: mem.bus}\n"
        "  dram: {type: ddr4_2400}\n"
        "links:\n  - tester.cpu[i] <-> l1[i].cpu\n  - l1[i].down[0] <-> bus.up[i]\n"
        "  - bus.down[0] <-> dram.up[0]\n",
        source ? source : ".");
    ck_assert_uint_eq(run_histogram(&run, "tester", "latency").count, 5000);
    ck_assert_uint_gt(run_counter(&run, "bus", "write_backs"), 1000);
    run_finish(&run);
}
END_TEST

START_TEST(the_testers_defaults_evict_from_caches_of_real_size)
{
    struct run run =
        run_formatted("units:\n  tester: {type: mem.tester, requests: 5000}\n"
                      "  l1[i < 4]: {type: mem.cache, size: 32KiB, ways: 8}\n"
                      "  l2: {type: mem.cache, size: 2MiB, ways: 16}\n  memory: {type: mem.fixed}\n"
                      "links:\n  - tester.cpu[i] <-> l1[i].cpu\n  - l1[i].down[0] <-> l2.up[i]\n"
                      "  - l2.down[0] <-> memory.up[0]\n");
    ck_assert_uint_gt(run_counter(&run, "l1[0]", "evictions"), 0);
    ck_assert_uint_gt(run_counter(&run, "l2", "evictions"), 0);
    ck_assert_uint_gt(run_counter(&run, "memory", "writes"), 0);
    run_finish(&run);
}
END_TEST

/* The slow link carries one message in 80 cycles, while its cache makes reports far faster. */
START_TEST(reports_that_queue_behind_a_slow_link_are_no_violation)
{
    struct run run = run_formatted(
        "units:\n  tester: {type: mem.tester, requests: 3000, lines: 2, outstanding: 64, pause: "
        "0}\n"
        "  l1[i < 2]: {type: mem.cache}\n  bus: {type: mem.bus}\n  memory: {type: mem.fixed}\n"
        "links:\n  - tester.cpu[0] <-> l1[0].cpu\n"
        "  - {link: 'tester.cpu[1] <-> l1[1].cpu', latency: 40, capacity: 1}\n"
        "  - l1[i].down[0] <-> bus.up[i]\n  - bus.down[0] <-> memory.up[0]\n");
    ck_assert_uint_eq(run_histogram(&run, "tester", "latency").count, 3000);
    /* Each fill and each lost permission makes a report. */
    uint64_t changes = run_counter(&run, "mem.cache", "misses") +
                       run_counter(&run, "mem.cache", "invalidations") +
                       run_counter(&run, "mem.cache", "downgrades");
    ck_assert_uint_ge(run_counter(&run, "tester", "permissions"), changes);
    run_finish(&run);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, an_unchanged_copy_of_the_table_passes);
    tcase_add_loop_test(tests, every_row_of_the_cache_table_is_reached, 0, CACHE_STATES);
    tcase_add_loop_test(tests, every_row_of_the_directory_table_is_reached, 0, DIRECTORY_STATES);
    tcase_add_loop_test(tests, every_cell_of_the_bus_table_is_reached, 0, BUS_REQUESTS);
    tcase_add_loop_test(tests, a_bug_in_the_cache_table_is_caught, 0, COUNT(cache_bugs));
    tcase_add_loop_test(tests, a_bug_in_the_directory_table_is_caught, 0, COUNT(directory_bugs));
    tcase_add_loop_test(tests, a_bug_in_the_bus_table_is_caught, 0, COUNT(bus_bugs));
    tcase_add_test(tests, a_second_writer_is_caught_without_any_store);
    tcase_add_loop_test(tests, a_share_of_the_campaign_passes, 0, COUNT(share));
    tcase_add_test(tests, an_irregular_hierarchy_passes);
    tcase_add_test(tests, a_dram_keeps_versions_too);
    tcase_add_test(tests, the_testers_defaults_evict_from_caches_of_real_size);
    tcase_add_test(tests, reports_that_queue_behind_a_slow_link_are_no_violation);
}
