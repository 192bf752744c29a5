/* Simulations in one process share nothing, and leave nothing behind. */
#include "checkpoint/saved.h"
#include "engine/chaos.h"
#include "support/command.h"

#include <malloc.h>
#include <pthread.h>

enum {
    AT_ONCE = 4,
    SEED = 3
};

static const char *const small[] = {"pods=3",  "edges=3",      "planes=2", "cores=2",
                                    "hosts=4", "packets=3000", "load=0.5", NULL};

static struct run run_data_centre(void)
{
    return run_shipped("datacenter.yaml", small, (struct rung_options){.seed = SEED, .threads = 1});
}

struct task {
    const struct rung_topology *topology;
    uint32_t threads;
    struct rung_outcome outcome;
    struct rung_error error;
};

static struct rung_simulation *reopen(struct task *task, struct rung_simulation *first)
{
    size_t size = 0;
    void *bytes = rung_checkpoint_to_memory(first, &size, &task->error);
    struct rung_checkpoint *checkpoint =
        bytes ? rung_checkpoint_from_memory("saved", bytes, size, &task->error) : NULL;
    struct rung_options options = {.threads = task->threads};
    struct rung_simulation *second =
        checkpoint ? rung_checkpoint_restore(checkpoint, task->topology, &options, &task->error)
                   : NULL;
    rung_checkpoint_destroy(checkpoint);
    free(bytes);
    return second;
}

/* A whole life, with a checkpoint in it. It may run on any thread, so it asserts nothing. */
static void *live(void *argument)
{
    struct task *task = argument;
    struct rung_options options = {.seed = SEED, .threads = task->threads};
    struct rung_simulation *first = rung_simulation_create(task->topology, &options, &task->error);
    struct rung_simulation *second = NULL;
    if (first && rung_simulation_run(first, 100, &task->error))
        second = reopen(task, first);
    rung_simulation_destroy(first);
    struct rung_result *result = NULL;
    if (second && rung_simulation_run(second, RUNG_IDLE, &task->error))
        result = rung_simulation_result(second, &task->error);
    if (result)
        task->outcome = *rung_result_outcome(result);
    rung_result_destroy(result);
    rung_simulation_destroy(second);
    return NULL;
}

static void check_task(const struct task *task, const struct run *alone)
{
    ck_assert_str_eq(task->error.text, "");
    ck_assert_uint_eq(task->outcome.cycles, run_outcome(alone)->cycles);
    ck_assert_str_eq(task->outcome.digest, run_outcome(alone)->digest);
}

START_TEST(simulations_at_once_give_equal_results)
{
    struct run alone = run_data_centre();
    struct task tasks[AT_ONCE];
    pthread_t threads[AT_ONCE];
    for (uint32_t i = 0; i < AT_ONCE; i++) {
        tasks[i] = (struct task){.topology = alone.topology, .threads = 1 + i % 2};
        ck_assert_int_eq(pthread_create(&threads[i], NULL, live, &tasks[i]), 0);
    }
    for (uint32_t i = 0; i < AT_ONCE; i++) {
        ck_assert_int_eq(pthread_join(threads[i], NULL), 0);
        check_task(&tasks[i], &alone);
    }
    run_finish(&alone);
}
END_TEST

START_TEST(simulations_that_take_turns_do_not_disturb_each_other)
{
    static struct chaos_graph graph;
    chaos_graph_init(&graph, (uint64_t)_i);
    char *yaml = chaos_graph_yaml(&graph);
    struct run alone = run_whole(yaml, (struct rung_options){.threads = 1});
    struct run pair[] = {run_start(yaml, (struct rung_options){.threads = 1}),
                         run_start(yaml, (struct rung_options){.threads = 2})};
    for (rung_cycle turn = 0; turn < 40; turn++)
        advance_to(&pair[turn % 2], turn * turn);
    for (int i = 0; i < 2; i++) {
        run_until(&pair[i], RUNG_IDLE);
        ck_assert_str_eq(run_outcome(&pair[i])->digest, run_outcome(&alone)->digest);
        run_finish(&pair[i]);
    }
    run_finish(&alone);
    free(yaml);
}
END_TEST

static size_t mapped_pages(void)
{
    char line[128];
    FILE *file = fopen("/proc/self/statm", "re");
    ck_assert(file && fgets(line, sizeof line, file) && fclose(file) == 0);
    return strtoul(line, NULL, 10);
}

static void live_in_turn(const struct run *alone)
{
    for (int life = 0; life < 10; life++) {
        struct task task = {.topology = alone->topology, .threads = 1};
        live(&task);
        check_task(&task, alone);
    }
}

/* The allocator's caches count as used, but they fill up, whereas a leak grows in every batch. */
START_TEST(simulations_in_turn_give_equal_results_and_leak_nothing)
{
    enum {
        BATCHES_MAX = 50,
        SLACK_PAGES = 1 << 18
    };
    struct run alone = run_data_centre();
    size_t files = count_files("/proc/self/fd");
    size_t pages = mapped_pages();
    bool has_grown = true;
    for (int batch = 0; has_grown && batch < BATCHES_MAX; batch++) {
        size_t bytes = mallinfo2().uordblks;
        live_in_turn(&alone);
        has_grown = mallinfo2().uordblks > bytes;
    }
    ck_assert(!has_grown);
    ck_assert_uint_lt(mapped_pages(), pages + SLACK_PAGES);
    ck_assert_uint_eq(count_files("/proc/self/fd"), files);
    run_finish(&alone);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, simulations_at_once_give_equal_results);
    tcase_add_loop_test(tests, simulations_that_take_turns_do_not_disturb_each_other, 0, 5);
    tcase_add_test(tests, simulations_in_turn_give_equal_results_and_leak_nothing);
}
