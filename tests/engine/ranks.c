/* Runs that span ranks give the result of one thread. Threads play the ranks. */
#include "chaos.h"
#include "support/run.h"
#include "support/suite.h"

#include <rung/internal/ranks.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    GRAPHS = 80,
    LOCKSTEP_CYCLES_MAX = 1000,
    PAUSES = 4
};

struct trial {
    const char *yaml;
    struct rung_options options;
    rung_cycle pauses[PAUSES];
    char *expected; /* what describe() says of the serial run */
};

/* The result without `host`, and the deadlock's report. */
static char *describe(const struct run *run)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    const char *deadlock = rung_simulation_deadlock(run->simulation);
    (void)fputs(deadlock ? deadlock : "", stream);
    struct rung_error error;
    ck_assert_msg(rung_result_write_json(run->result, (struct rung_json_options){.per_unit = true},
                                         stream, &error),
                  "%s", error.text);
    ck_assert_int_eq(fclose(stream), 0);
    *strstr(text, "\"host\"") = '\0';
    return text;
}

static void play_trial(struct rung_ranks *ranks, void *context)
{
    const struct trial *trial = context;
    struct rung_options options = trial->options;
    options.ranks = ranks;
    struct run run = run_start(trial->yaml, options);
    for (size_t i = 0; i < PAUSES && trial->pauses[i]; i++) {
        if (i % 2 && ranks->self == i % ranks->count)
            rung_simulation_pause(run.simulation);
        run_until(&run, trial->pauses[i]);
    }
    run_until(&run, RUNG_IDLE);
    ck_assert(rung_result_gather_units(run.result, &run.error));
    ck_assert_uint_eq(run_outcome(&run)->ranks, ranks->count);
    if (ranks->self == 0) {
        char *got = describe(&run);
        ck_assert_msg(strcmp(got, trial->expected) == 0, "got %.400s, not %.400s", got,
                      trial->expected);
        free(got);
    }
    rung_ranks_any(ranks, false); /* rank 0 has the better message */
    ck_assert_ptr_nonnull(strstr(trial->expected, run_outcome(&run)->digest));
    run_finish(&run);
}

static void play(uint32_t ranks, void (*part)(struct rung_ranks *, void *), void *context)
{
    struct rung_error error;
    ck_assert(rung_ranks_play(ranks, part, context, &error));
}

/* Returns the run's length. */
static rung_cycle run_serially(struct trial *trial)
{
    struct rung_options options = {
        .cycles = trial->options.cycles, .warmup = trial->options.warmup, .threads = 1};
    struct run serial = run_whole(trial->yaml, options);
    rung_cycle length = run_outcome(&serial)->cycles;
    free(trial->expected);
    trial->expected = describe(&serial);
    run_finish(&serial);
    return length;
}

static void play_at_random(struct trial *trial, struct rung_random *random, rung_cycle length)
{
    static const uint32_t shapes[][2] = {{2, 1}, {2, 1}, {2, 2}, {2, 4},
                                         {3, 1}, {3, 2}, {5, 1}, {9, 1}};
    const uint32_t *shape = shapes[rung_random_below(random, sizeof shapes / sizeof *shapes)];
    trial->options.threads = shape[1];
    trial->options.scheduler = (enum rung_scheduler)(rung_random_below(random, 4) == 0);
    trial->options.partition = (enum rung_partition)(rung_random_below(random, 3) == 0);
    trial->options.lockstep = rung_random_below(random, 6) == 0 && length < LOCKSTEP_CYCLES_MAX;
    bool pauses = rung_random_below(random, 2);
    rung_cycle until = 0;
    for (size_t i = 0; i < PAUSES; i++) {
        until += 1 + rung_random_below(random, i % 2 ? length / 2 + 1 : 4);
        trial->pauses[i] = pauses ? until : 0;
    }
    play(shape[0], play_trial, trial);
}

START_TEST(any_graph_gives_one_result_over_ranks)
{
    static struct chaos_graph graph;
    chaos_graph_init(&graph, (uint64_t)_i);
    char *yaml = chaos_graph_yaml(&graph);
    struct trial trial = {yaml, .options = {.cycles = graph.cycles, .warmup = graph.warmup}};
    struct rung_random random = {(uint64_t)_i};
    rung_cycle length = run_serially(&trial);
    play_at_random(&trial, &random, length);

    /* Around its last cycle, a run holds stale timers and returning slots. */
    trial.options.cycles = rung_later(length + rung_random_below(&random, 4), graph.warmup + 1);
    run_serially(&trial);
    play_at_random(&trial, &random, length);
    free(trial.expected);
    free(yaml);
}

static void check_over(uint32_t ranks, uint32_t threads, const char *yaml)
{
    struct trial trial = {yaml, .options = {.threads = threads}};
    run_serially(&trial);
    play(ranks, play_trial, &trial);
    free(trial.expected);
}

/* Passes messages on, and does something in one cycle. */
struct actor {
    uint64_t at;
    uint32_t deed;
    bool holds_work;
    RUNG_IN(parcel) in;
    RUNG_OUT(parcel) out;
    uint64_t passed;
    bool has_sent;
};

enum deed {
    NOTHING,
    STOP,
    RESET,
    FAIL
};

static rung_cycle act(struct actor *actor, rung_cycle now)
{
    if (!actor->has_sent) {
        actor->has_sent = rung_send(&actor->out, &(struct parcel){.life = 400});
    } else if (rung_has_message(&actor->in) && rung_has_room(&actor->out)) {
        struct parcel parcel = *rung_peek(&actor->in);
        rung_take(&actor->in);
        actor->passed += parcel.life-- && rung_send(&actor->out, &parcel);
    }
    if (now == actor->at && actor->deed == STOP)
        rung_stop(actor);
    if (now == actor->at && actor->deed == RESET)
        rung_reset_statistics(actor);
    if (now == actor->at && actor->deed == FAIL)
        rung_fail(actor, "as asked");
    return now < actor->at ? actor->at : RUNG_IDLE;
}

static void tell(struct actor *actor)
{
    if (actor->holds_work)
        rung_outstanding(actor, "some work");
}

RUNG_UNIT(actor, "test.actor", "Acts once", act, RUNG_PARAM(at, 0, "cycles", "When"),
          RUNG_PARAM(deed, 0, "", "What"), RUNG_PARAM(holds_work, false, "", "At the end"),
          RUNG_PORT(in, parcel, "In"),
          RUNG_PORT(out, parcel, "Out"), RUNG_COUNTER(passed, "", "Passed on"),
          RUNG_OUTSTANDING(tell));

#define RING(count, stop_delay, latency, settings)                                         \
    "stop_delay: " #stop_delay "\n"                                                        \
    "units:\n  a[i < " #count "]: {type: test.actor}\n"                                    \
    "links:\n  - link: a[i].out -> a[(i + 1) % " #count "].in\n    latency: " latency "\n" \
    "set: {" settings "}\n"

/* In a ring of 12 ranks, news takes six windows to get round, unless it takes shortcuts. */
START_TEST(requests_reach_distant_ranks_in_time)
{
#define DEEDS "'a[3].deed': 2, 'a[3].at': 40, 'a[17].deed': 1, 'a[17].at': 100"
    static const char *const rings[] = {
        RING(24, 30, "5", DEEDS), RING(24, 29, "5", DEEDS),     RING(24, 5, "5", DEEDS),
        RING(24, 1, "5", DEEDS),  RING(24, 100, "1000", DEEDS),
    };
    check_over(12, 1, rings[_i]);
}

/* Only the links that leave every eighth unit are long, so threads meet more often than ranks. */
START_TEST(threads_take_several_steps_in_a_window)
{
    check_over(2, 4, RING(16, 100, "1 + 9 * ((i + 1) % 8 == 0)", "'a[5].deed': 1, 'a[5].at': 333"));
}

/* These are large enough to have clusters inland. A delay of 5 leaves no time for late news. */
START_TEST(clusters_inland_run_ahead_of_the_mail)
{
#define LATE_DEEDS "'a[9].deed': 2, 'a[9].at': 12, 'a[1500].deed': 1, 'a[1500].at': 30"
    static const char *const rings[] = {
        RING(2400, 6, "3", LATE_DEEDS),
        RING(2400, 5, "3", LATE_DEEDS),
        RING(2400, 20, "1 + 4 * (i % 50 == 0)", LATE_DEEDS),
    };
    check_over(2, 1 + (uint32_t)_i % 2, rings[_i / 2]);
}

START_TEST(a_long_silence_is_skipped)
{
    check_over(5, 1, RING(10, 100, "1", "'a[7].deed': 1, 'a[7].at': 1e15"));
}

START_TEST(a_deadlock_lists_the_first_units_of_all_ranks)
{
    check_over(3, 1,
               "units:\n  a[i < 90]: {type: test.actor, holds_work: i % 3 == 1}\n"
               "links:\n  - link: a[i].out -> a[i].in\n");
}

static void fail_alike(struct rung_ranks *ranks, void *context)
{
    struct rung_options options = {.threads = 2, .ranks = ranks};
    ck_assert_str_eq(run_to_failure(context, options).text, "a[14], in cycle 51: as asked");
}

START_TEST(every_rank_has_the_first_failure)
{
    play(6, fail_alike,
         RING(24, 100, "4",
              "'a[1].deed': 3, 'a[1].at': 52, 'a[14].deed': 3, 'a[14].at': 51, "
              "'a[7].deed': 3, 'a[7].at': 51, 'a[20].deed': 3, 'a[20].at': 57"));
}

static void pause_on_last_rank(struct rung_ranks *ranks, void *context)
{
    struct run run = run_start(context, (struct rung_options){.threads = 1, .ranks = ranks});
    if (ranks->self == ranks->count - 1)
        rung_simulation_pause(run.simulation);
    ck_assert(rung_simulation_run(run.simulation, RUNG_IDLE, &run.error));
    ck_assert(rung_simulation_interrupt(run.simulation, &run.error));
    ck_assert_int_eq(rung_simulation_ending(run.simulation), RUNG_ENDED_INTERRUPTED);
    run_finish(&run);
}

START_TEST(one_rank_can_pause_all)
{
    play(3, pause_on_last_rank, RING(6, 100, "1", ""));
}

static void differ(struct rung_ranks *ranks, void *context)
{
    (void)context;
    struct rung_options options = {.ranks = ranks};
    const char *yaml = ranks->self == 2 ? RING(6, 100, "1", "'a[4].at': 1") : RING(6, 100, "1", "");
    ck_assert_str_eq(run_to_failure(yaml, options).text, "ranks 0 and 2 have different topologies");
    options.seed = ranks->self;
    ck_assert_str_eq(run_to_failure(RING(6, 100, "1", ""), options).text,
                     "ranks 0 and 1 have different options");
}

START_TEST(ranks_with_different_inputs_are_refused)
{
    play(3, differ, NULL);
}

struct hub {
    uint32_t is_live;
    RUNG_OUTS(parcel) spokes;
};

static rung_cycle rest(struct hub *hub, rung_cycle now)
{
    (void)hub;
    (void)now;
    return RUNG_IDLE;
}

RUNG_UNIT(hub, "test.hub", "Keeps its spokes at hand", rest, RUNG_PARAM(is_live, 0, "", "Whether"),
          RUNG_PORT(spokes, parcel, "Spokes", .same_rank_if = "is_live"));

struct spoke {
    RUNG_IN(parcel) in;
};

static rung_cycle wait_for_hub(struct spoke *spoke, rung_cycle now)
{
    (void)spoke;
    (void)now;
    return RUNG_IDLE;
}

RUNG_UNIT(spoke, "test.spoke", "Does nothing", wait_for_hub, RUNG_PORT(in, parcel, "In"));

static void count_spokes(struct rung_ranks *ranks, void *context)
{
    const enum rung_partition *partition = context;
    struct run run =
        run_start("units:\n  hub[h < 2]: {type: test.hub, is_live: h}\n"
                  "  spoke[h < 2, s < 12]: {type: test.spoke}\n"
                  "links:\n  - hub[h].spokes[s] -> spoke[h, s].in\n",
                  (struct rung_options){.threads = 2, .partition = *partition, .ranks = ranks});
    uint32_t here[2] = {0};
    for (uint32_t unit = 2; unit < 26; unit++)
        here[(unit - 2) / 12] += rung_simulation_unit(run.simulation, unit) != NULL;
    ck_assert_uint_eq(here[1], ranks->self == 0 ? 12 : 0);
    ck_assert_int_eq(rung_simulation_unit(run.simulation, 1) != NULL, ranks->self == 0);
    ck_assert(here[0] < 12 || *partition == RUNG_PARTITION_LOCALITY);
    run_finish(&run);
}

START_TEST(tied_units_share_the_first_rank)
{
    play(6, count_spokes, &(enum rung_partition){(enum rung_partition)_i});
}

void add_tests(TCase *tests)
{
    const char *wanted = getenv("RUNG_TEST_GRAPHS");
    int graphs = wanted ? (int)strtod(wanted, NULL) : GRAPHS;
    tcase_add_loop_test(tests, any_graph_gives_one_result_over_ranks, 0, graphs / 2);
    tcase_add_loop_test(tests, requests_reach_distant_ranks_in_time, 0, 5);
    tcase_add_test(tests, threads_take_several_steps_in_a_window);
    tcase_add_loop_test(tests, clusters_inland_run_ahead_of_the_mail, 0, 6);
    tcase_add_test(tests, a_long_silence_is_skipped);
    tcase_add_test(tests, a_deadlock_lists_the_first_units_of_all_ranks);
    tcase_add_test(tests, every_rank_has_the_first_failure);
    tcase_add_test(tests, one_rank_can_pause_all);
    tcase_add_test(tests, ranks_with_different_inputs_are_refused);
    tcase_add_loop_test(tests, tied_units_share_the_first_rank, 0, 2);
}
