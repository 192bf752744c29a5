#include "placement/partition.h"
#include "placement/graphs.h"
#include "support/suite.h"

#include <float.h>
#include <math.h>
#include <rung/random.h>
#include <stdlib.h>
#include <string.h>

/* Partitions the graph, and uses it up. */
static struct quality judge(struct rung_topology *graph, uint32_t clusters, const double *weights)
{
    uint32_t *cluster_of = graph_partition(graph, clusters, weights);
    struct quality quality = graph_measure(graph, clusters, weights, cluster_of);
    free(cluster_of);
    graph_destroy(graph);
    return quality;
}

START_TEST(random_deals_evenly_and_follows_the_seed)
{
    enum {
        UNITS = 1003,
        CLUSTERS = 4
    };
    struct rung_topology *ring = graph_ring(UNITS);
    uint32_t deals[3][UNITS];
    struct rung_error error;
    for (uint32_t i = 0; i < 3; i++) {
        struct rung_partition_request request = {
            .clusters = CLUSTERS, .method = RUNG_PARTITION_RANDOM, .seed = i / 2};
        ck_assert(rung_partition(ring, &request, deals[i], &error));
    }
    ck_assert(memcmp(deals[0], deals[1], sizeof deals[0]) == 0);
    ck_assert(memcmp(deals[0], deals[2], sizeof deals[0]) != 0);

    struct quality quality = graph_measure(ring, CLUSTERS, NULL, deals[0]);
    ck_assert_double_eq_tol(quality.imbalance, 251.0 * CLUSTERS / UNITS, 1e-9);
    /* Three links in four are cut, within five standard deviations. */
    ck_assert_double_eq_tol(quality.cut, UNITS * 0.75, 70);
    graph_destroy(ring);
}
END_TEST

START_TEST(a_ring_falls_into_arcs)
{
    uint32_t clusters = (uint32_t)_i;
    struct quality quality = judge(graph_ring(131072), clusters, NULL);
    ck_assert_uint_le(quality.cut, clusters == 1 ? 0 : clusters + 2);
    ck_assert_double_le(quality.imbalance, 1.01);
}
END_TEST

START_TEST(a_mesh_is_cut_nearly_straight)
{
    struct quality quality = judge(graph_mesh(32), 4, NULL);
    uint32_t quadrants = 2 * 2 * 32;
    ck_assert_double_le(quality.cut, quadrants * 1.25);
    ck_assert_double_le(quality.imbalance, 1.01);
}
END_TEST

static uint32_t pod_of(uint32_t unit)
{
    if (unit < FIRST_EDGE)
        return unit / (POD_SWITCHES * EDGE_HOSTS);
    return (unit - FIRST_EDGE) / POD_SWITCHES % PODS;
}

START_TEST(the_data_centre_keeps_its_pods_and_shares_its_cores)
{
    struct rung_topology *graph = graph_datacenter();
    uint32_t *cluster_of = graph_partition(graph, 2, NULL);
    uint32_t strays = 0;
    for (uint32_t unit = 0; unit < FIRST_CORE; unit++)
        strays += cluster_of[unit] != cluster_of[FIRST_EDGE + pod_of(unit) * POD_SWITCHES];
    ck_assert_uint_eq(strays, 0);

    uint32_t cores = 0;
    for (uint32_t core = 0; core < CORES; core++)
        cores += cluster_of[FIRST_CORE + core];
    ck_assert_double_eq_tol(cores, CORES / 2.0, CORES * 0.025);

    /* Each core has a link each way to half of the pods. */
    struct quality quality = graph_measure(graph, 2, NULL, cluster_of);
    ck_assert_uint_eq(quality.cut, (uintmax_t)CORES * PODS);
    ck_assert_double_le(quality.imbalance, 1.01);
    free(cluster_of);
    graph_destroy(graph);
}
END_TEST

START_TEST(the_data_centre_balances_on_many_clusters)
{
    ck_assert_double_le(judge(graph_datacenter(), (uint32_t)_i * 13, NULL).imbalance, 1.021);
}
END_TEST

/* Four rings in a ring. Cutting within a ring takes 2 short links; between them, 64 long ones. */
static struct rung_topology *four_islands(uint32_t even_latency, uint32_t odd_latency)
{
    enum {
        SIZE = 64
    };
    struct rung_topology *graph = graph_create(4 * SIZE, 8 * SIZE);
    for (uint32_t unit = 0; unit < 4 * SIZE; unit++) {
        graph_link(graph, unit, unit - unit % SIZE + (unit + 1) % SIZE, 1);
        graph_link(graph, unit, (unit + SIZE) % (4 * SIZE),
                   unit / SIZE % 2 ? odd_latency : even_latency);
    }
    return graph;
}

START_TEST(the_window_is_the_longest_that_balances)
{
    static const struct {
        uint32_t even, odd, clusters, window;
    } cases[] = {{2, 3, 2, 3}, {3, 2, 2, 3}, {2, 3, 4, 2}, {2, 3, 3, 1}, {2, 3, 8, 1}};
    struct quality quality =
        judge(four_islands(cases[_i].even, cases[_i].odd), cases[_i].clusters, NULL);
    ck_assert_uint_eq(quality.window, cases[_i].window);
    ck_assert_double_le(quality.imbalance, 1.04);
}
END_TEST

START_TEST(a_long_chain_is_cut_at_its_one_long_link)
{
    enum {
        UNITS = 20000,
        PLACE = 10207
    };
    struct rung_topology *graph = graph_create(UNITS, UNITS);
    for (uint32_t unit = 1; unit < UNITS; unit++)
        graph_link(graph, unit - 1, unit, unit == PLACE ? 2 : 1);
    ck_assert_uint_eq(judge(graph, 2, NULL).window, 2);
}
END_TEST

START_TEST(separate_graphs_of_nearly_one_size_are_not_cut)
{
    struct rung_topology *graph = graph_create(1000, 1000);
    for (uint32_t unit = 1; unit < 1000; unit++)
        if (unit != 515)
            graph_link(graph, unit - 1, unit, 1);
    ck_assert_uint_eq(judge(graph, 2, NULL).cut, 0);
}
END_TEST

START_TEST(units_without_neighbours_spread_evenly)
{
    enum {
        UNITS = 70000
    };
    struct rung_topology *graph = graph_create(UNITS, UNITS);
    for (uint32_t unit = 0; _i == 1 && unit < UNITS; unit++)
        graph_link(graph, unit, unit, 1);
    ck_assert_double_le(judge(graph, 7, NULL).imbalance, 1.01);
}
END_TEST

START_TEST(a_star_shares_out_its_leaves)
{
    struct rung_topology *graph = graph_create(5000, 5000);
    for (uint32_t unit = 1; unit < 5000; unit++)
        graph_link(graph, unit, 0, 1);
    /* Leaves move in bunches of 2% of a share. */
    ck_assert_double_le(judge(graph, 2, NULL).imbalance, 1.04);
}
END_TEST

START_TEST(with_more_clusters_than_units_each_unit_is_alone)
{
    ck_assert_uint_eq(judge(graph_ring(3), (uint32_t)_i, NULL).cut, 3);
}
END_TEST

START_TEST(weights_of_any_scale_decide_the_balance)
{
    static const double scales[] = {1, 1e-300, 1e12, DBL_MAX / 16};
    double weights[1000];
    for (uint32_t unit = 0; unit < 1000; unit++)
        weights[unit] = scales[_i] * (unit < 100 ? 9 : unit % 2);
    struct quality quality = judge(graph_ring(1000), 4, weights);
    ck_assert_double_le(quality.imbalance, 1.021);
    ck_assert_uint_le(quality.cut, 8);
}
END_TEST

START_TEST(weights_that_are_all_zero_are_estimated)
{
    const double weights[100] = {0};
    struct rung_topology *ring = graph_ring(100);
    uint32_t *cluster_of = graph_partition(ring, 2, weights);
    ck_assert_double_eq(graph_measure(ring, 2, NULL, cluster_of).imbalance, 1);
    free(cluster_of);
    graph_destroy(ring);
}
END_TEST

START_TEST(a_bad_request_is_refused)
{
    static const struct {
        uint32_t clusters;
        double weight;
        const char *text;
    } cases[] = {
        {0, 1, "a partition needs at least one cluster"},
        {2, -1, "the weight of relay is -1, but must be finite and not negative"},
        {2, INFINITY, "the weight of relay is inf, but must be finite and not negative"},
        {2, NAN, "the weight of relay is nan, but must be finite and not negative"},
    };
    struct rung_topology *ring = graph_ring(3);
    ring->units[1].path = "relay";
    const double weights[] = {1, cases[_i].weight, 1};
    struct rung_partition_request request = {.clusters = cases[_i].clusters, .weights = weights};
    uint32_t cluster_of[3];
    struct rung_error error;
    ck_assert(!rung_partition(ring, &request, cluster_of, &error));
    ck_assert_int_eq(error.kind, RUNG_ERROR_INPUT);
    ck_assert_str_eq(error.text, cases[_i].text);
    graph_destroy(ring);
}
END_TEST

static uint32_t below(struct rung_random *random, uint32_t bound)
{
    return (uint32_t)rung_random_below(random, bound);
}

/* Greedy packing overshoots the mean by one unit at most; windows and slack may add a tenth. */
START_TEST(random_graphs_stay_within_the_greedy_bound)
{
    enum {
        UNITS_MAX = 300
    };
    struct rung_random random = {7};
    for (uint32_t round = 0; round < 300; round++) {
        uint32_t units = 1 + below(&random, round % 2 ? UNITS_MAX : 12);
        uint32_t links = below(&random, 3 * units);
        uint32_t clusters = 1 + below(&random, 17);
        struct rung_topology *graph = graph_create(units, links);
        for (uint32_t link = 0; link < links; link++) {
            uint32_t from = below(&random, units);
            uint32_t to = below(&random, units);
            graph_link(graph, from, to, 1U << below(&random, 1 + round % 9));
        }

        double weights[UNITS_MAX];
        double total = 0;
        double heaviest = 0;
        for (uint32_t unit = 0; unit < units; unit++) {
            weights[unit] = 1U << below(&random, 1 + round % 7);
            total += weights[unit];
            heaviest = fmax(heaviest, weights[unit]);
        }
        double bound = 1.1 * (1 + heaviest * clusters / total);
        double imbalance = judge(graph, clusters, weights).imbalance;
        ck_assert_msg(imbalance <= bound, "round %u: %g > %g", round, imbalance, bound);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, random_deals_evenly_and_follows_the_seed);
    tcase_add_loop_test(tests, a_ring_falls_into_arcs, 1, 6);
    tcase_add_test(tests, a_mesh_is_cut_nearly_straight);
    tcase_add_test(tests, the_data_centre_keeps_its_pods_and_shares_its_cores);
    tcase_add_loop_test(tests, the_data_centre_balances_on_many_clusters, 1, 3);
    tcase_add_loop_test(tests, the_window_is_the_longest_that_balances, 0, 5);
    tcase_add_test(tests, a_long_chain_is_cut_at_its_one_long_link);
    tcase_add_test(tests, separate_graphs_of_nearly_one_size_are_not_cut);
    tcase_add_loop_test(tests, units_without_neighbours_spread_evenly, 0, 2);
    tcase_add_test(tests, a_star_shares_out_its_leaves);
    tcase_add_loop_test(tests, with_more_clusters_than_units_each_unit_is_alone, 3, 6);
    tcase_add_loop_test(tests, weights_of_any_scale_decide_the_balance, 0, 4);
    tcase_add_test(tests, weights_that_are_all_zero_are_estimated);
    tcase_add_loop_test(tests, a_bad_request_is_refused, 0, 4);
    tcase_add_test(tests, random_graphs_stay_within_the_greedy_bound);
}
