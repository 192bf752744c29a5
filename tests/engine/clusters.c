/* A model large enough for several clusters on a worker, prefetching, and the governor. */
#include "support/run.h"
#include "support/suite.h"

#include <rung/profile.h>

START_TEST(several_clusters_on_a_worker_give_the_result_of_one)
{
    const char *overrides[] = {"pods=6", "packets=20000", "load=0.05", NULL};
    struct rung_options plain = {.threads = 1, .partition = RUNG_PARTITION_RANDOM, .profile = true};
    struct run expected = run_shipped("datacenter.yaml", overrides, plain);
    ck_assert_uint_eq(rung_result_profile(expected.result)->clusters, 1);
    for (uint32_t threads = 0; threads <= 2; threads++) {
        struct rung_options options = {.threads = threads, .profile = threads > 0};
        struct run run = run_shipped("datacenter.yaml", overrides, options);
        ck_assert(!threads || rung_result_profile(run.result)->clusters > threads);
        ck_assert_str_eq(run_outcome(&run)->digest, run_outcome(&expected)->digest);
        ck_assert_uint_eq(run_outcome(&run)->cycles, run_outcome(&expected)->cycles);
        run_finish(&run);
    }
    run_finish(&expected);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, several_clusters_on_a_worker_give_the_result_of_one);
}
