/* The result is a function of topology, inputs and seed, and it is the one that the rules give. */
#include "chaos.h"
#include "checkpoint/saved.h"
#include "support/run.h"
#include "support/suite.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    GRAPHS = 80,
    MODES_PER_GRAPH = 5,
    LOCKSTEP_CYCLES_MAX = 3000
};

static struct rung_options base_options(const struct chaos_graph *graph)
{
    return (struct rung_options){.cycles = graph->cycles, .warmup = graph->warmup, .threads = 1};
}

static bool came_to_rest(const struct rung_outcome *outcome)
{
    return outcome->ending == RUNG_ENDED_DRAINED || outcome->ending == RUNG_ENDED_DEADLOCK;
}

static void check_ending(const struct chaos_graph *graph, const struct chaos_outcome *expected,
                         const struct rung_outcome *outcome)
{
    if (expected->stop_at <= (graph->cycles ? graph->cycles : RUNG_CYCLE_MAX)) {
        ck_assert_int_eq(outcome->ending, RUNG_ENDED_STOPPED);
        ck_assert_uint_eq(outcome->cycles, expected->stop_at);
    } else if (graph->cycles && !came_to_rest(outcome)) {
        ck_assert_int_eq(outcome->ending, RUNG_ENDED_CYCLES);
        ck_assert_uint_eq(outcome->cycles, graph->cycles);
    } else {
        ck_assert_int_eq(outcome->ending,
                         expected->holds_messages ? RUNG_ENDED_DEADLOCK : RUNG_ENDED_DRAINED);
        ck_assert_uint_eq(outcome->cycles, expected->active_until);
    }
}

START_TEST(one_thread_follows_the_link_rules)
{
    static struct chaos_graph graph;
    static struct chaos_outcome expected;
    chaos_graph_init(&graph, (uint64_t)_i);
    char *yaml = chaos_graph_yaml(&graph);
    struct run run = run_whole(yaml, base_options(&graph));
    /* A run may claim to have come to rest before its limit only if it would without one. */
    if (came_to_rest(run_outcome(&run)))
        graph.cycles = 0;
    chaos_reference(&graph, &expected);
    check_ending(&graph, &expected, run_outcome(&run));
    for (uint32_t i = 0; i < graph.node_count; i++) {
        char path[16];
        (void)snprintf(path, sizeof path, "n%u", i);
        ck_assert_uint_eq(run_counter(&run, path, "sent"), expected.nodes[i].sent);
        ck_assert_uint_eq(run_counter(&run, path, "taken"), expected.nodes[i].taken);
        ck_assert_uint_eq(run_counter(&run, path, "checksum"), expected.nodes[i].checksum);
    }
    run_finish(&run);
    free(yaml);
}
END_TEST

static void check_same(const struct run *run, const struct run *serial)
{
    const struct rung_outcome *got = run_outcome(run);
    const struct rung_outcome *expected = run_outcome(serial);
    ck_assert_int_eq(got->ending, expected->ending);
    ck_assert_uint_eq(got->cycles, expected->cycles);
    ck_assert_uint_eq(got->measured_cycles, expected->measured_cycles);
    ck_assert_str_eq(got->digest, expected->digest);
    ck_assert_pstr_eq(rung_simulation_deadlock(run->simulation),
                      rung_simulation_deadlock(serial->simulation));
}

static uint32_t random_threads(struct rung_random *random)
{
    static const uint32_t counts[] = {1, 2, 2, 3, 5, 7};
    return counts[rung_random_below(random, sizeof counts / sizeof *counts)];
}

static struct rung_options random_options(struct rung_options options, struct rung_random *random,
                                          rung_cycle length)
{
    options.threads = random_threads(random);
    options.sync = (enum rung_sync)rung_random_below(random, 4);
    options.scheduler = (enum rung_scheduler)rung_random_below(random, 2);
    options.partition = (enum rung_partition)rung_random_below(random, 2);
    options.lockstep = rung_random_below(random, 3) == 0 && length < LOCKSTEP_CYCLES_MAX;
    return options;
}

/* Pauses at random cycles, and goes on with another number of threads. */
static void run_restlessly(struct run *run, struct rung_random *random, rung_cycle length)
{
    rung_cycle until = 0;
    for (int pauses = 0; pauses < 6; pauses++) {
        until += rung_random_below(random, pauses % 2 ? length / 2 + 2 : 4);
        run_until(run, until);
        ck_assert_msg(
            rung_simulation_set_threads(run->simulation, random_threads(random), &run->error), "%s",
            run->error.text);
    }
}

START_TEST(every_way_of_running_gives_one_result)
{
    static struct chaos_graph graph;
    chaos_graph_init(&graph, (uint64_t)_i);
    char *yaml = chaos_graph_yaml(&graph);
    struct run serial = run_whole(yaml, base_options(&graph));
    rung_cycle length = run_outcome(&serial)->cycles;
    struct rung_random random = {(uint64_t)_i};
    for (int mode = 0; mode < MODES_PER_GRAPH; mode++) {
        struct run run = run_start(yaml, random_options(base_options(&graph), &random, length));
        if (mode % 2)
            run_restlessly(&run, &random, length);
        run_until(&run, RUNG_IDLE);
        check_same(&run, &serial);
        run_finish(&run);
    }
    run_finish(&serial);
    free(yaml);
}
END_TEST

START_TEST(checkpoints_change_nothing)
{
    static struct chaos_graph graph;
    chaos_graph_init(&graph, (uint64_t)_i);
    char *yaml = chaos_graph_yaml(&graph);
    struct run serial = run_whole(yaml, base_options(&graph));
    rung_cycle length = run_outcome(&serial)->cycles;
    struct rung_random random = {(uint64_t)_i};
    struct run run = run_start(yaml, random_options(base_options(&graph), &random, length));
    rung_cycle until = 0;
    for (int pauses = 0; pauses < 8; pauses++) {
        until += rung_random_below(&random, pauses % 2 ? length / 3 + 2 : 4);
        advance_to(&run, until);
        /* The limit and the warm-up must come from the checkpoint. */
        pass_through_checkpoint(&run, random_options((struct rung_options){0}, &random, length));
    }
    run_until(&run, RUNG_IDLE);
    check_same(&run, &serial);
    run_finish(&run);
    run_finish(&serial);
    free(yaml);
}
END_TEST

START_TEST(every_way_of_running_gives_one_checkpoint)
{
    static struct chaos_graph graph;
    chaos_graph_init(&graph, (uint64_t)_i);
    char *yaml = chaos_graph_yaml(&graph);
    struct rung_random random = {(uint64_t)_i};
    struct run serial = run_start(yaml, base_options(&graph));
    struct run run = run_start(yaml, random_options(base_options(&graph), &random, 0));
    for (rung_cycle until = 0; until < 500 && advance_to(&serial, until); until = 2 * until + 1) {
        ck_assert(advance_to(&run, until));
        struct saved expected = save(&serial);
        struct saved got = save(&run);
        ck_assert_msg(are_equal(got, expected), "they differ in cycle %d", (int)until);
        free(expected.bytes);
        free(got.bytes);
        if (rung_random_below(&random, 2))
            pass_through_checkpoint(&run, random_options(base_options(&graph), &random, 0));
    }
    run_finish(&run);
    run_finish(&serial);
    free(yaml);
}
END_TEST

/* Around its last cycle, a run holds stale timers and returning slots that differ between modes. */
START_TEST(a_limit_near_the_end_gives_one_ending)
{
    static struct chaos_graph graph;
    chaos_graph_init(&graph, (uint64_t)_i);
    graph.cycles = graph.warmup = graph.nodes[graph.node_count - 1].reset_after = 0;
    char *yaml = chaos_graph_yaml(&graph);
    struct rung_options options = base_options(&graph);
    struct run whole = run_whole(yaml, options);
    rung_cycle length = run_outcome(&whole)->cycles;
    struct rung_random random = {(uint64_t)_i};
    static const rung_cycle margins[] = {0, 1, 3, 50};
    for (size_t i = 0; length < LOCKSTEP_CYCLES_MAX && i < sizeof margins / sizeof *margins; i++) {
        options.cycles = length + margins[i];
        struct run serial = run_whole(yaml, options);
        struct run run = run_start(yaml, random_options(options, &random, length));
        run_until(&run, length ? length - i % 2 : 0);
        ck_assert(rung_simulation_set_threads(run.simulation, random_threads(&random), &run.error));
        if ((i / 2 + (size_t)_i) % 2)
            pass_through_checkpoint(&run, random_options(options, &random, length));
        run_until(&run, RUNG_IDLE);
        check_same(&run, &serial);
        ck_assert_str_eq(run_outcome(&run)->digest, run_outcome(&whole)->digest);
        run_finish(&run);
        run_finish(&serial);
    }
    run_finish(&whole);
    free(yaml);
}
END_TEST

void add_tests(TCase *tests)
{
    const char *wanted = getenv("RUNG_TEST_GRAPHS");
    /* With none, no test is added, and the program fails. */
    int graphs = wanted ? (int)strtod(wanted, NULL) : GRAPHS;
    tcase_add_loop_test(tests, one_thread_follows_the_link_rules, 0, graphs);
    tcase_add_loop_test(tests, every_way_of_running_gives_one_result, 0, graphs / 2);
    tcase_add_loop_test(tests, checkpoints_change_nothing, 0, graphs / 2);
    tcase_add_loop_test(tests, every_way_of_running_gives_one_checkpoint, 0, graphs / 2);
    tcase_add_loop_test(tests, a_limit_near_the_end_gives_one_ending, 0, graphs / 2);
}
