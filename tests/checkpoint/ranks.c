/* Checkpoints know nothing of ranks. Threads play them. */
#include "checkpoint/saved.h"
#include "engine/chaos.h"

#include <rung/internal/ranks.h>
#include <rung/observer.h>
#include <rung/save.h>

enum {
    GRAPHS = 80,
    LEGS_MAX = 5
};

/* A stretch of a run: from the start or a checkpoint, to a cycle or the end. */
struct leg {
    const char *yaml;
    struct rung_options options;
    rung_cycle watchdog;
    struct saved from;
    rung_cycle until;

    struct saved reached; /* unless the run has ended */
    struct rung_outcome outcome;
};

static void ignore(void *context, const char *text)
{
    (void)context;
    (void)text;
}

static void start_leg(struct run *run, const struct leg *leg, const struct rung_options *options)
{
    if (!leg->from.bytes) {
        run->simulation = rung_simulation_create(run->topology, options, &run->error);
        return;
    }
    struct rung_checkpoint *checkpoint =
        rung_checkpoint_from_memory("saved", leg->from.bytes, leg->from.size, &run->error);
    ck_assert_msg(checkpoint, "%s", run->error.text);
    run->simulation = rung_checkpoint_restore(checkpoint, run->topology, options, &run->error);
    ck_assert_pstr_eq(rung_checkpoint_replay_reason(checkpoint), NULL);
    rung_checkpoint_destroy(checkpoint);
}

static void run_leg(struct rung_ranks *ranks, void *context)
{
    struct leg *leg = context;
    struct run run = run_load(leg->yaml);
    struct rung_observer_options watching = {.watchdog = {.limit = leg->watchdog, .warn = ignore},
                                             .ranks = ranks};
    struct rung_options options = leg->options;
    options.ranks = ranks;
    options.observer = rung_observer_create(run.topology, &watching, &run.error);
    start_leg(&run, leg, &options);
    ck_assert_msg(run.simulation, "%s", run.error.text);
    struct saved reached = advance_to(&run, leg->until) ? save(&run) : (struct saved){0};
    /* Saving has changed nothing. */
    run_until(&run, leg->from.bytes ? leg->until : RUNG_IDLE);
    if (rung_ranks_self(ranks) == 0) {
        leg->reached = reached;
        leg->outcome = *run_outcome(&run);
    } else {
        ck_assert_uint_eq(reached.size, 0);
        free(reached.bytes);
    }
    run_finish(&run);
    rung_observer_destroy(options.observer);
}

static void play(uint32_t ranks, void (*part)(struct rung_ranks *, void *), void *context)
{
    struct rung_error error;
    ck_assert(rung_ranks_play(ranks, part, context, &error));
}

/* Holds the leg over ranks to the serial one, and returns that. */
static struct leg compare_leg(struct leg leg, uint32_t ranks)
{
    struct leg serial = leg;
    serial.options.threads = 1;
    run_leg(NULL, &serial);
    play(ranks, run_leg, &leg);
    ck_assert_msg(leg.reached.bytes && serial.reached.bytes
                      ? are_equal(leg.reached, serial.reached)
                      : leg.reached.bytes == serial.reached.bytes,
                  "they differ in cycle %d", (int)leg.until);
    ck_assert_str_eq(leg.outcome.digest, serial.outcome.digest);
    ck_assert_uint_eq(leg.outcome.cycles, serial.outcome.cycles);
    ck_assert_int_eq(leg.outcome.ending, serial.outcome.ending);
    free(leg.reached.bytes);
    return serial;
}

START_TEST(any_ranks_save_the_serial_bytes_and_resume_them)
{
    static const uint32_t shapes[][2] = {{2, 1}, {2, 2}, {2, 3}, {3, 1}, {3, 2}, {5, 1}};
    static struct chaos_graph graph;
    chaos_graph_init(&graph, (uint64_t)_i);
    char *yaml = chaos_graph_yaml(&graph);
    struct leg leg = {yaml,
                      {.cycles = graph.cycles, .warmup = graph.warmup, .threads = 1},
                      .watchdog = _i % 2 ? 0 : 64};
    struct run whole = run_whole(yaml, leg.options);
    rung_cycle length = run_outcome(&whole)->cycles;
    struct rung_random random = {(uint64_t)_i};
    for (int legs = 1;; legs++) {
        const uint32_t *shape = shapes[rung_random_below(&random, sizeof shapes / sizeof *shapes)];
        leg.options.threads = shape[1];
        leg.options.partition = (enum rung_partition)rung_random_below(&random, 2);
        leg.until += rung_random_below(&random, legs % 3 ? rung_earlier(length / 2, 400) + 2 : 4);
        leg.until = legs < LEGS_MAX ? leg.until : RUNG_IDLE;
        struct leg serial = compare_leg(leg, shape[0]);
        free(leg.from.bytes);
        leg.from = serial.reached;
        if (!leg.from.bytes) {
            ck_assert_str_eq(serial.outcome.digest, run_outcome(&whole)->digest);
            break;
        }
    }
    run_finish(&whole);
    free(yaml);
}

/* Has much state, and adds more in its hooks. */
struct hoarder {
    uint32_t words;
    bool refuses, fails;
    uint64_t *hoard;
    uint64_t secret, sum;
};

static void fill_hoard(struct hoarder *hoarder)
{
    rung_array_init(hoarder, &hoarder->hoard, hoarder->words);
}

static rung_cycle hoard(struct hoarder *hoarder, rung_cycle now)
{
    for (uint32_t i = 0; i < hoarder->words && now == 1; i++)
        hoarder->hoard[i] = hoarder->secret = rung_mix(hoarder->secret + rung_self(hoarder) + 1);
    for (uint32_t i = 0; i < hoarder->words && now == 9; i++)
        hoarder->sum += (hoarder->hoard[i] + hoarder->secret) % 1000;
    if (now == 1 || now == 9)
        rung_progress(hoarder);
    if (now >= 9)
        return RUNG_IDLE;
    return now < 1 ? 1 : 9;
}

static void save_secret(struct hoarder *hoarder)
{
    if (hoarder->refuses)
        rung_cannot_save(hoarder, "it will not");
    if (hoarder->fails)
        rung_fail(hoarder, "as asked");
    rung_save_bytes(hoarder, &hoarder->secret, sizeof hoarder->secret);
}

static void restore_secret(struct hoarder *hoarder)
{
    size_t size = 0;
    const void *bytes = rung_restore_bytes(hoarder, &size);
    ck_assert_uint_eq(size, sizeof hoarder->secret);
    memcpy(&hoarder->secret, bytes, size);
}

RUNG_UNIT(hoarder, "test.hoarder", "Hoards", hoard, RUNG_PARAM(words, 1, "", "How many"),
          RUNG_PARAM(refuses, false, "", "To be saved"), RUNG_PARAM(fails, false, "", "If saved"),
          RUNG_COUNTER(sum, "", "Of the hoard"), RUNG_TRANSIENT(secret), RUNG_INIT(fill_hoard),
          RUNG_SAVE(save_secret), RUNG_RESTORE(restore_secret));

START_TEST(a_state_of_many_frames_is_merged_in_order)
{
    const char *yaml = "units: {'h[i < 40]': {type: test.hoarder, words: 1 + i * i * 20}}";
    struct leg leg = {yaml, {.threads = 2, .partition = RUNG_PARTITION_RANDOM}, .until = 5};
    struct leg first = compare_leg(leg, 3);
    ck_assert_uint_gt(first.reached.size, 3 << 20);
    leg.from = first.reached;
    leg.until = RUNG_IDLE;
    struct leg second = compare_leg(leg, 4);
    ck_assert_str_eq(second.outcome.digest, first.outcome.digest);
    free(first.reached.bytes);
}

static void save_in_vain(struct rung_ranks *ranks, void *context)
{
    const bool *fails = context;
    struct run run =
        run_start(*fails ? "units: {'h[i < 9]': {type: test.hoarder, fails: i == 7}}"
                         : "units: {'h[i < 9]': {type: test.hoarder, refuses: i == 7}}",
                  (struct rung_options){.threads = 1, .ranks = ranks});
    advance_to(&run, 3);
    size_t size = 0;
    ck_assert_ptr_null(rung_checkpoint_to_memory(run.simulation, &size, &run.error));
    const char *text =
        *fails ? "h[7], in cycle 3: as asked" : "h[7] cannot go into a checkpoint: it will not";
    ck_assert_msg(strstr(run.error.text, text), "%s", run.error.text);
    ck_assert(rung_simulation_run(run.simulation, RUNG_IDLE, &run.error) == !*fails);
    run_finish(&run);
}

START_TEST(every_rank_hears_of_a_unit_that_refuses_or_fails)
{
    play(3, save_in_vain, &(bool){_i});
}

static void restore_another(struct rung_ranks *ranks, void *context)
{
    struct run run = run_start(context, (struct rung_options){.threads = 1});
    advance_to(&run, 3 + ranks->self);
    struct saved saved = save(&run);
    rung_checkpoint_destroy(try_to_restore(&run, saved, (struct rung_options){.ranks = ranks}));
    ck_assert_ptr_null(run.simulation);
    ck_assert_str_eq(run.error.text, "ranks 0 and 1 have different checkpoints");
    free(saved.bytes);
    run_finish(&run);
}

START_TEST(ranks_with_different_checkpoints_are_refused)
{
    play(2, restore_another, "units: {'h[i < 4]': {type: test.hoarder}}");
}

void add_tests(TCase *tests)
{
    const char *wanted = getenv("RUNG_TEST_GRAPHS");
    int graphs = wanted ? (int)strtod(wanted, NULL) : GRAPHS;
    tcase_add_loop_test(tests, any_ranks_save_the_serial_bytes_and_resume_them, 0, graphs / 4);
    tcase_add_test(tests, a_state_of_many_frames_is_merged_in_order);
    tcase_add_loop_test(tests, every_rank_hears_of_a_unit_that_refuses_or_fails, 0, 2);
    tcase_add_test(tests, ranks_with_different_checkpoints_are_refused);
}
