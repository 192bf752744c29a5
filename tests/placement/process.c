/* Partitioning leaves the process as it found it, whatever METIS would do. */
#include "placement/graphs.h"
#include "support/suite.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    SIDE = 24,
    CLUSTERS = 5,
    THREADS = 4
};

static void *partition_mesh(void *unused)
{
    (void)unused;
    struct rung_topology *mesh = graph_mesh(SIDE);
    uint32_t *cluster_of = graph_partition(mesh, CLUSTERS, NULL);
    graph_destroy(mesh);
    return cluster_of;
}

static void ignore_signal(int number, siginfo_t *information, void *context)
{
    (void)number;
    (void)information;
    (void)context;
}

START_TEST(partitions_made_at_once_equal_one_made_alone)
{
    void *alone = partition_mesh(NULL);
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        ck_assert_int_eq(pthread_create(&threads[i], NULL, partition_mesh, NULL), 0);
    for (int i = 0; i < THREADS; i++) {
        void *together = NULL;
        pthread_join(threads[i], &together);
        ck_assert(memcmp(together, alone, sizeof(uint32_t) * SIDE * SIDE) == 0);
        free(together);
    }
    free(alone);
}
END_TEST

START_TEST(signal_handlers_keep_their_flags)
{
    int number = _i == 0 ? SIGTERM : SIGABRT;
    struct sigaction ours = {.sa_sigaction = ignore_signal, .sa_flags = SA_SIGINFO | SA_RESTART};
    struct sigaction original;
    struct sigaction before;
    struct sigaction after;
    sigaction(number, &ours, &original);
    sigaction(number, NULL, &before);
    free(partition_mesh(NULL));
    sigaction(number, &original, &after);
    ck_assert(after.sa_sigaction == ignore_signal);
    ck_assert_int_eq(after.sa_flags, before.sa_flags);

    sigset_t mask;
    pthread_sigmask(SIG_BLOCK, NULL, &mask);
    ck_assert(!sigismember(&mask, number));
}
END_TEST

START_TEST(the_c_library_random_stream_goes_on)
{
    unsigned seed = (unsigned)getpid();
    srandom(seed);
    long expected = random();
    srandom(seed);
    free(partition_mesh(NULL));
    ck_assert_int_eq(random(), expected);
}
END_TEST

/* One unit outweighs the rest, which leaves METIS's own recursion with an empty side. */
START_TEST(nothing_is_printed)
{
    FILE *capture = tmpfile();
    ck_assert_ptr_nonnull(capture);
    fflush(stdout);
    int original = dup(STDOUT_FILENO);
    dup2(fileno(capture), STDOUT_FILENO);

    const double weights[16] = {1e6, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    struct rung_topology *mesh = graph_mesh(4);
    for (uint32_t clusters = 2; clusters < 16; clusters++) {
        free(graph_partition(mesh, clusters, weights));
        free(graph_partition(mesh, clusters, NULL));
    }
    graph_destroy(mesh);

    fflush(stdout);
    dup2(original, STDOUT_FILENO);
    close(original);
    ck_assert_int_eq(lseek(fileno(capture), 0, SEEK_END), 0);
    fclose(capture);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, partitions_made_at_once_equal_one_made_alone);
    tcase_add_loop_test(tests, signal_handlers_keep_their_flags, 0, 2);
    tcase_add_test(tests, the_c_library_random_stream_goes_on);
    tcase_add_test(tests, nothing_is_printed);
}
