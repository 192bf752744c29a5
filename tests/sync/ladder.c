/* The barrier itself: order, reports and visibility, in every method and however threads wait. */
#include "sync/ladder.h"
#include "support/suite.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>

enum {
    METHODS = 4,
    FORMS = 2 * METHODS
};

struct relay {
    uint32_t workers;
    uint32_t nap_every; /* steps between those in which one worker sleeps; 0 for never */
    uint64_t steps;
    /* Plain data: each step reads one half and writes the other, so only the ladder orders it. */
    uint64_t values[2][RUNG_THREADS_MAX];
    uint32_t faults[RUNG_THREADS_MAX];
};

/* Longer than any thread yields before it parks. */
static void nap(void)
{
    nanosleep(&(struct timespec){.tv_nsec = 5000000}, NULL);
}

static uint32_t flag_of(uint32_t worker, uint64_t step, uint32_t workers)
{
    return (worker == step % workers ? 1 : 0) | (worker == workers - 1 ? 2 : 0);
}

static struct rung_report pass_on(void *context, uint32_t worker, struct rung_order order)
{
    struct relay *relay = context;
    uint64_t step = order.from;
    uint32_t workers = relay->workers;
    if (relay->nap_every && step % relay->nap_every == 0 && worker == step % workers)
        nap();
    relay->faults[worker] += step != relay->steps || order.to != ~step || order.job != step % 7;
    relay->faults[worker] += relay->values[step % 2][(worker + step) % workers] != step;
    relay->values[(step + 1) % 2][worker] = step + 1;
    /* The smallest answer comes from another worker in each step. */
    return (struct rung_report){.next = 1000 + step + (worker + step) % workers,
                                .flags = flag_of(worker, step, workers)};
}

static struct rung_ladder *start(struct relay *relay, int form)
{
    struct rung_ladder_config config = {.workers = relay->workers,
                                        .sync = (enum rung_sync)(form % METHODS),
                                        .scheduler = (enum rung_scheduler)(form / METHODS),
                                        .phase = pass_on,
                                        .context = relay};
    struct rung_error error = {0};
    struct rung_ladder *ladder = rung_ladder_create(&config, &error);
    ck_assert_msg(ladder, "%s", error.text);
    return ladder;
}

static void climb(struct rung_ladder *ladder, struct relay *relay, uint64_t steps)
{
    uint64_t faults = 0;
    rung_ladder_enter(ladder);
    for (uint64_t end = relay->steps + steps; relay->steps < end; relay->steps++) {
        uint64_t step = relay->steps;
        struct rung_order order = {.from = step, .to = ~step, .job = (uint32_t)(step % 7)};
        struct rung_report report = rung_ladder_step(ladder, order);
        faults += report.next != 1000 + step || report.flags != 3;
        for (uint32_t worker = 0; worker < relay->workers; worker++)
            faults += relay->faults[worker] + (relay->values[(step + 1) % 2][worker] != step + 1);
    }
    rung_ladder_leave(ladder);
    ck_assert_uint_eq(faults, 0);
}

static void run(struct relay relay, int form, uint64_t steps)
{
    struct rung_ladder *ladder = start(&relay, form);
    climb(ladder, &relay, steps);
    rung_ladder_destroy(ladder);
}

START_TEST(workers_keep_step)
{
    static const uint32_t counts[] = {1, 2, 3, 5, 17};
    for (size_t i = 0; i < sizeof counts / sizeof counts[0]; i++)
        run((struct relay){.workers = counts[i]}, _i, 3000 / counts[i]);
}

START_TEST(parked_threads_wake)
{
    run((struct relay){.workers = 2, .nap_every = 3}, _i, 20);
    run((struct relay){.workers = 10, .nap_every = 3}, _i, 30);
}

START_TEST(tree_of_the_papers_largest_run)
{
    setenv("HWLOC_SYNTHETIC", "package:8 l3:1 core:24 pu:2", 1);
    run((struct relay){.workers = 256}, _i, _i == 0 ? 256 : 8);
    unsetenv("HWLOC_SYNTHETIC");
}

START_TEST(most_workers)
{
    run((struct relay){.workers = RUNG_THREADS_MAX}, METHODS, 4);
}

START_TEST(ends_after_any_number_of_steps)
{
    for (uint64_t steps = 0; steps < 3; steps++)
        run((struct relay){.workers = 3}, _i, steps);
    rung_ladder_destroy(NULL);
}

struct errand {
    struct rung_ladder *ladder;
    struct relay relay;
};

static void *climb_elsewhere(void *argument)
{
    struct errand *errand = argument;
    climb(errand->ladder, &errand->relay, 101);
    return NULL;
}

START_TEST(two_ladders_driven_by_changing_threads)
{
    struct errand errands[2] = {{.relay.workers = 2}, {.relay.workers = 3}};
    pthread_t threads[2];
    for (int i = 0; i < 2; i++) {
        errands[i].ladder = start(&errands[i].relay, _i);
        climb(errands[i].ladder, &errands[i].relay, 3);
        ck_assert_int_eq(pthread_create(&threads[i], NULL, climb_elsewhere, &errands[i]), 0);
    }
    for (int i = 0; i < 2; i++) {
        pthread_join(threads[i], NULL);
        nap();
        climb(errands[i].ladder, &errands[i].relay, 3);
        rung_ladder_destroy(errands[i].ladder);
    }
}

struct gate {
    atomic_bool is_open;
    uint32_t jobs[3]; /* that each worker has done */
};

static struct rung_report pass_gate(void *context, uint32_t worker, struct rung_order order)
{
    struct gate *gate = context;
    while (worker == 2 && !atomic_load(&gate->is_open))
        nap();
    gate->jobs[worker] |= order.job;
    return (struct rung_report){.next = worker, .flags = order.job};
}

START_TEST(an_offer_waits_for_nobody_and_passes_over_the_late)
{
    struct gate gate = {0};
    struct rung_ladder_config config = {
        .workers = 3, .sync = (enum rung_sync)_i, .phase = pass_gate, .context = &gate};
    struct rung_error error = {0};
    struct rung_ladder *ladder = rung_ladder_create(&config, &error);
    ck_assert_msg(ladder, "%s", error.text);
    rung_ladder_offer(ladder, (struct rung_order){.job = 1});
    rung_ladder_offer(ladder, (struct rung_order){.job = 2});
    atomic_store(&gate.is_open, true);
    ck_assert_uint_eq(rung_ladder_close_offer(ladder).flags, 1);
    ck_assert_uint_eq(rung_ladder_close_offer(ladder).flags, 0);
    rung_ladder_offer(ladder, (struct rung_order){.job = 4});
    ck_assert_uint_eq(rung_ladder_step(ladder, (struct rung_order){.job = 8}).flags, 8);
    rung_ladder_offer(ladder, (struct rung_order){.job = 16});
    rung_ladder_destroy(ladder);
    ck_assert_uint_eq(gate.jobs[0], 8);
    ck_assert_uint_eq(gate.jobs[1], 1 | 4 | 8 | 16);
    ck_assert_uint_eq(gate.jobs[2], 1 | 4 | 8 | 16);
}

START_TEST(an_offer_hands_on_the_report_of_the_last)
{
    struct gate gate = {.is_open = true};
    struct rung_ladder_config config = {
        .workers = 3, .sync = (enum rung_sync)_i, .phase = pass_gate, .context = &gate};
    struct rung_error error = {0};
    struct rung_ladder *ladder = rung_ladder_create(&config, &error);
    ck_assert_msg(ladder, "%s", error.text);
    uint32_t flags = rung_ladder_offer(ladder, (struct rung_order){.job = 1}).flags;
    ck_assert_uint_eq(flags, 0);
    for (; !flags; nap())
        flags = rung_ladder_offer(ladder, (struct rung_order){.job = 2}).flags;
    ck_assert_uint_eq(flags, 1);
    ck_assert_uint_eq(rung_ladder_close_offer(ladder).flags, 2);
    rung_ladder_destroy(ladder);
}

START_TEST(refuses_a_bad_worker_count)
{
    struct rung_error error;
    ck_assert_ptr_null(rung_ladder_create(&(struct rung_ladder_config){.workers = 0}, &error));
    ck_assert_str_eq(error.text, "there must be 1 to 1024 workers, not 0");
    ck_assert_ptr_null(rung_ladder_create(&(struct rung_ladder_config){.workers = 1025}, &error));
    ck_assert_str_eq(error.text, "there must be 1 to 1024 workers, not 1025");
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, workers_keep_step, 0, FORMS);
    tcase_add_loop_test(tests, parked_threads_wake, 0, FORMS);
    tcase_add_loop_test(tests, tree_of_the_papers_largest_run, 0, FORMS);
    tcase_add_test(tests, most_workers);
    tcase_add_loop_test(tests, ends_after_any_number_of_steps, 0, FORMS);
    tcase_add_loop_test(tests, two_ladders_driven_by_changing_threads, 0, FORMS);
    tcase_add_loop_test(tests, an_offer_waits_for_nobody_and_passes_over_the_late, 0, METHODS);
    tcase_add_loop_test(tests, an_offer_hands_on_the_report_of_the_last, 0, METHODS);
    tcase_add_test(tests, refuses_a_bad_worker_count);
}
