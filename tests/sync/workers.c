/* The ladder's threads as the system sees them: affinity, signals, sleep and failure to start. */
#include "support/suite.h"
#include "sync/ladder.h"

#include <fnmatch.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    WORKERS_MAX = 5
};

struct sighting {
    pid_t thread;
    cpu_set_t cpus;
    sigset_t blocked;
};

static struct sighting look(void)
{
    struct sighting sighting = {.thread = gettid()};
    sched_getaffinity(0, sizeof sighting.cpus, &sighting.cpus);
    pthread_sigmask(SIG_BLOCK, NULL, &sighting.blocked);
    return sighting;
}

static struct rung_report record(void *context, uint32_t worker, struct rung_order order)
{
    (void)order;
    struct sighting *sightings = context;
    sightings[worker] = look();
    return (struct rung_report){0};
}

static struct rung_ladder *observe(struct rung_ladder_config config, struct sighting *sightings)
{
    config.phase = record;
    config.context = sightings;
    struct rung_error error = {0};
    struct rung_ladder *ladder = rung_ladder_create(&config, &error);
    ck_assert_msg(ladder, "%s", error.text);
    rung_ladder_enter(ladder);
    rung_ladder_step(ladder, (struct rung_order){0});
    rung_ladder_leave(ladder);
    return ladder;
}

START_TEST(only_an_inline_scheduler_works)
{
    struct sighting seen[2];
    struct rung_ladder_config config = {.workers = 2, .scheduler = (enum rung_scheduler)_i};
    rung_ladder_destroy(observe(config, seen));
    ck_assert_int_eq(seen[0].thread == gettid(), _i == RUNG_SCHEDULER_INLINE);
    ck_assert_int_ne(seen[1].thread, gettid());
    ck_assert_int_ne(seen[1].thread, seen[0].thread);
}

START_TEST(workers_are_bound_apart_and_the_caller_is_set_free)
{
    cpu_set_t before = look().cpus;
    struct sighting seen[2];
    rung_ladder_destroy(observe((struct rung_ladder_config){.workers = 2}, seen));
    cpu_set_t shared;
    CPU_AND(&shared, &seen[0].cpus, &seen[1].cpus);
    ck_assert_int_eq(CPU_COUNT(&shared), CPU_COUNT(&before) == 1);
    cpu_set_t after = look().cpus;
    ck_assert(CPU_EQUAL(&before, &after));
}

/* What taskset does. The highest CPU is the one that a careless binding would not pick. */
static cpu_set_t keep_to_last_cpu(void)
{
    cpu_set_t cpus = look().cpus;
    for (size_t cpu = 0; CPU_COUNT(&cpus) > 1; cpu++)
        CPU_CLR(cpu, &cpus);
    ck_assert_int_eq(sched_setaffinity(0, sizeof cpus, &cpus), 0);
    return cpus;
}

START_TEST(workers_stay_within_the_callers_affinity)
{
    cpu_set_t before = look().cpus;
    cpu_set_t allowed = keep_to_last_cpu();
    ck_assert_uint_eq(rung_usable_cpus(), 1);
    struct sighting seen[WORKERS_MAX];
    rung_ladder_destroy(observe((struct rung_ladder_config){.workers = (uint32_t)_i}, seen));
    for (int worker = 0; worker < _i; worker++)
        ck_assert(CPU_EQUAL(&seen[worker].cpus, &allowed));
    sched_setaffinity(0, sizeof before, &before);
}

START_TEST(workers_leave_outside_signals_to_the_caller)
{
    struct sighting seen[2];
    rung_ladder_destroy(observe((struct rung_ladder_config){.workers = 2}, seen));
    ck_assert(sigismember(&seen[1].blocked, SIGINT));
    ck_assert(sigismember(&seen[1].blocked, SIGTERM));
    ck_assert(sigismember(&seen[1].blocked, SIGALRM));
    ck_assert(!sigismember(&seen[1].blocked, SIGSEGV));
    ck_assert(!sigismember(&seen[0].blocked, SIGINT));
}

static bool is_asleep(pid_t thread)
{
    char text[512];
    (void)snprintf(text, sizeof text, "/proc/self/task/%d/stat", thread);
    FILE *file = fopen(text, "re");
    ck_assert_ptr_nonnull(file);
    ck_assert_ptr_nonnull(fgets(text, sizeof text, file));
    (void)fclose(file);
    return strstr(text, ") S ") != NULL;
}

START_TEST(workers_park_between_brackets)
{
    struct sighting seen[3];
    struct rung_ladder_config config = {.workers = 3, .sync = (enum rung_sync)_i};
    struct rung_ladder *ladder = observe(config, seen);
    int patience = 30000;
    while (!(is_asleep(seen[1].thread) && is_asleep(seen[2].thread)) && --patience)
        usleep(1000);
    ck_assert_int_gt(patience, 0);
    rung_ladder_destroy(ladder);
}

static void set_default_stack_size(size_t size)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    ck_assert_int_eq(pthread_attr_setstacksize(&attributes, size), 0);
    ck_assert_int_eq(pthread_setattr_default_np(&attributes), 0);
    pthread_attr_destroy(&attributes);
}

/* Leaves address space for a few stacks, so that some workers are running when one fails. */
static void limit_address_space(size_t room)
{
    char text[256];
    FILE *file = fopen("/proc/self/statm", "re");
    ck_assert_ptr_nonnull(file);
    ck_assert_ptr_nonnull(fgets(text, sizeof text, file));
    (void)fclose(file);
    struct rlimit limit;
    getrlimit(RLIMIT_AS, &limit);
    limit.rlim_cur = strtoul(text, NULL, 10) * (size_t)getpagesize() + room;
    ck_assert_int_eq(setrlimit(RLIMIT_AS, &limit), 0);
}

START_TEST(a_thread_that_cannot_start_is_an_error)
{
    const size_t stack = (size_t)1 << 30;
    set_default_stack_size(stack);
    limit_address_space(2 * stack + 3 * stack / 4);
    struct rung_ladder_config config = {.workers = 9, .sync = (enum rung_sync)_i, .phase = record};
    struct rung_error error;
    ck_assert_ptr_null(rung_ladder_create(&config, &error));
    ck_assert_int_eq(error.kind, RUNG_ERROR_FAILED);
    /* A sanitizer may take one of the stacks for a thread of its own. */
    ck_assert_msg(fnmatch("cannot start worker thread [34] of 9: Resource temporarily unavailable",
                          error.text, 0) == 0,
                  "%s", error.text);
    sigset_t blocked = look().blocked;
    ck_assert(!sigismember(&blocked, SIGINT));
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, only_an_inline_scheduler_works, 0, 2);
    tcase_add_test(tests, workers_are_bound_apart_and_the_caller_is_set_free);
    tcase_add_loop_test(tests, workers_stay_within_the_callers_affinity, 1, WORKERS_MAX + 1);
    tcase_add_test(tests, workers_leave_outside_signals_to_the_caller);
    tcase_add_loop_test(tests, workers_park_between_brackets, 0, 4);
    tcase_add_loop_test(tests, a_thread_that_cannot_start_is_an_error, 0, 4);
}
