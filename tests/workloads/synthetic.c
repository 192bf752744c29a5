/* Synthetic traffic against its definitions, as `rung generate` writes it. */
#include "fixture.h"
#include "traffic/patterns.h"

#include <stdlib.h>

static const struct rung_options serial = {.seed = 1, .threads = 1};

struct workload {
    struct log_row *rows;
    size_t count;
};

/* On 16 nodes. */
static struct workload generate(const char *topology, const char *const *settings)
{
    const char *overrides[12] = {"k=4", "generate=out.csv"};
    for (size_t i = 0; settings[i]; i++)
        overrides[2 + i] = settings[i];
    struct run run = run_shipped(topology, overrides, serial);
    run_finish(&run);
    struct workload workload;
    workload.rows = read_log("out.csv", &workload.count);
    return workload;
}

static const struct {
    const char *traffic;
    uint64_t destinations[16];
} PARTNERS[] = {
    {"traffic=transpose", {0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15}},
    {"traffic=bitcomp", {15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0}},
    {"traffic=bitrev", {0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15}},
    {"traffic=shuffle", {0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15}},
    {"traffic=neighbor", {5, 6, 7, 4, 9, 10, 11, 8, 13, 14, 15, 12, 1, 2, 3, 0}},
};

START_TEST(fixed_patterns_follow_their_definitions)
{
    struct workload workload = generate("mesh.yaml", WORDS(PARTNERS[_i].traffic, "packets=2"));
    ck_assert_uint_eq(workload.count, 32);
    for (const struct log_row *row = workload.rows; row < workload.rows + workload.count; row++)
        ck_assert_uint_eq(row->destination, PARTNERS[_i].destinations[row->source]);
    free(workload.rows);
}
END_TEST

START_TEST(tornado_goes_almost_half_way_in_each_dimension)
{
    const enum rung_pattern tornado = RUNG_PATTERN_TORNADO;
    ck_assert_uint_eq(rung_pattern_partner(tornado, (struct rung_grid){64, 8}, 6 + 8 * 1, 0),
                      1 + 8 * 4);
    ck_assert_uint_eq(rung_pattern_partner(tornado, (struct rung_grid){25, 5}, 0, 0), 2 + 5 * 2);
    ck_assert_uint_eq(rung_pattern_partner(tornado, (struct rung_grid){10, 10}, 7, 0), 1);
}
END_TEST

START_TEST(a_permutation_reaches_every_node_once_and_none_from_itself)
{
    uint32_t agreements = 0;
    for (uint32_t nodes = 2; nodes <= 130; nodes++) {
        const struct rung_grid grid = {nodes, nodes};
        bool is_reached[130] = {0};
        for (uint32_t source = 0; source < nodes; source++) {
            uint32_t partner = rung_pattern_partner(RUNG_PATTERN_PERMUTATION, grid, source, 1);
            if (partner >= nodes || partner == source || is_reached[partner])
                ck_abort_msg("%u of %u sends to %u", source, nodes, partner);
            is_reached[partner] = true;
            agreements +=
                partner == rung_pattern_partner(RUNG_PATTERN_PERMUTATION, grid, source, 2);
        }
    }
    /* Two independent permutations agree in about one place. */
    ck_assert_uint_lt(agreements, 2 * 129);
}
END_TEST

/* Of the packets that the other 15 nodes send: what share goes to node 5, and to their source. */
static const struct {
    const char *topology, *traffic, *target;
    double to_target, to_self;
} SHARES[] = {
    {"mesh.yaml", "traffic=uniform", "target=-1", 1.0 / 16, 1.0 / 16},
    {"fat-tree.yaml", "traffic=uniform", "target=-1", 1.0 / 15, 0},
    {"mesh.yaml", "traffic=hotspot", "target=5", 0.2 + 0.8 / 16, 0.8 / 16},
    {"fat-tree.yaml", "traffic=hotspot", "target=5", 0.2 + 0.8 / 15, 0},
    {"fat-tree.yaml", "traffic=incast", "target=5", 1, 0},
};

START_TEST(random_patterns_have_their_shares)
{
    struct workload workload =
        generate(SHARES[_i].topology, WORDS(SHARES[_i].traffic, SHARES[_i].target, "packets=4000"));
    double to_target = 0;
    double to_self = 0;
    for (const struct log_row *row = workload.rows; row < workload.rows + workload.count; row++) {
        to_target += row->source != 5 && row->destination == 5;
        to_self += row->source != 5 && row->destination == row->source;
    }
    ck_assert_uint_eq(workload.count, SHARES[_i].to_target == 1 ? 60000 : 64000);
    ck_assert_double_eq_tol(to_target / 60000, SHARES[_i].to_target, 0.05 * SHARES[_i].to_target);
    ck_assert_double_eq_tol(to_self / 60000, SHARES[_i].to_self, 0.05 * SHARES[_i].to_self + 1e-9);
    free(workload.rows);
}
END_TEST

START_TEST(all_to_all_serves_each_pair_in_turn)
{
    struct workload workload = generate("fat-tree.yaml", WORDS("traffic=all_to_all", "packets=30"));
    int counts[16][16] = {0};
    for (const struct log_row *row = workload.rows; row < workload.rows + workload.count; row++)
        counts[row->source][row->destination]++;
    for (int pair = 0; pair < 256; pair++)
        ck_assert_int_eq(counts[pair / 16][pair % 16], pair / 16 == pair % 16 ? 0 : 2);
    free(workload.rows);
}
END_TEST

/* In flits of 16 bytes, for each node and each cycle up to its last packet. */
static double offered_load(struct workload workload)
{
    uint64_t last[16] = {0};
    double flits = 0;
    for (const struct log_row *row = workload.rows; row < workload.rows + workload.count; row++) {
        last[row->source] = row->cycle;
        flits += (double)row->bytes / 16;
    }
    double cycles = 0;
    for (int node = 0; node < 16; node++)
        cycles += (double)last[node];
    return flits / cycles;
}

static const struct {
    const char *setting, *kind;
    double load;
} LOADS[] = {
    {"load=0.02", "injection=bernoulli", 0.02}, {"load=0.8", "injection=bernoulli", 0.8},
    {"load=0.02", "injection=bursty", 0.02},    {"load=0.8", "injection=bursty", 0.8},
    {"load=1", "injection=bursty", 1},          {"load=0.3", "flow_bytes=1000", 0.3},
    {"load=0.3", "flow_sizes=sizes.txt", 0.3},
};

START_TEST(what_is_offered_is_what_was_asked_for)
{
    write_file("sizes.txt", "0 0\n100 50\n1000 100\n");
    struct workload workload =
        generate("mesh.yaml", WORDS(LOADS[_i].setting, LOADS[_i].kind, "packets=5000", "burst=4"));
    ck_assert_double_eq_tol(offered_load(workload), LOADS[_i].load, 0.03 * LOADS[_i].load);
    free(workload.rows);
}
END_TEST

/* 0.5 * 10,000 cycles of 16 bytes are 80 flows of 1,000 bytes. */
START_TEST(duration_holds_for_flows_too)
{
    struct workload workload =
        generate("mesh.yaml", WORDS("load=0.5", "duration=10000", "flow_bytes=1000"));
    ck_assert_uint_eq(workload.count, UINT64_C(16) * 80);
    free(workload.rows);
}
END_TEST

START_TEST(bursts_have_their_mean_length)
{
    struct workload workload =
        generate("mesh.yaml", WORDS("injection=bursty", "burst=5", "load=0.02", "packets=4000"));
    uint64_t last[16] = {0};
    double bursts = 0;
    for (const struct log_row *row = workload.rows; row < workload.rows + workload.count; row++) {
        bursts += row->cycle != last[row->source] + 4;
        last[row->source] = row->cycle;
    }
    ck_assert_double_eq_tol((double)workload.count / bursts, 5, 0.15);
    free(workload.rows);
}
END_TEST

/* A quarter of the flows have 1,000 bytes; a quarter have up to 2,000, and half up to 10,000. */
static const struct {
    const char *text, *unit;
} DISTRIBUTIONS[] = {
    {"1000 0\n1000 25\n2000 50\n10000 100\n", "size_unit=1"},
    {"3625\n1000 0.25\r\n2e3 0.5\r\n1e4 1", "size_unit=1"},
    {"# packets\n2 1 0.25\n4 1 .5\n20 1 1.0\n", "size_unit=500"},
    {"1000,25 # a quarter\n2000, 50\n\"10000\",\"100\"\n", "size_unit=1"},
};

START_TEST(flow_sizes_follow_their_file)
{
    write_file("sizes.txt", DISTRIBUTIONS[_i].text);
    struct workload workload = generate(
        "fat-tree.yaml", WORDS("flow_sizes=sizes.txt", DISTRIBUTIONS[_i].unit, "packets=2000"));
    static const struct {
        uint64_t bytes;
        double share;
    } points[] = {{999, 0}, {1000, 0.25}, {1500, 0.375}, {6000, 0.75}, {10000, 1}};
    for (int i = 0; i < LENGTH(points); i++) {
        double count = 0;
        for (size_t row = 0; row < workload.count; row++)
            count += workload.rows[row].bytes <= points[i].bytes;
        ck_assert_double_eq_tol(count / 32000, points[i].share, 0.01);
    }
    free(workload.rows);
}
END_TEST

static const struct {
    const char *settings, *sizes, *error;
} REFUSALS[] = {
    {"traffic: bitrev", "",
     "needs a number of nodes that is a power of two, and there are 6 nodes"},
    {"traffic: transpose", "", "this traffic needs a square grid, and there are 6 nodes"},
    {"traffic: incast, target: 6", "", "there is no node 6; they are numbered 0 to 5"},
    {"traffic: bitcomp, target: 1", "", "only uniform, hotspot and incast traffic have a target"},
    {"load: 0", "", "at this load packets would never come; for none, set packets to 0"},
    {"flow_sizes: s, flow_bytes: 9", "1 1\n", "give flow_bytes or flow_sizes, not both"},
    {"flow_sizes: s", "10 20\n20 90\n",
     "s:2:1: the cumulative probability ends at 90, not at 1 or"},
    {"flow_sizes: s", "10 0.5\n5 1\n", "s:2:1: sizes and cumulative probabilities must not fall"},
    {"flow_sizes: s", "10 0.5\n20", "s:2:1: the size has no probability"},
    {"flow_sizes: s", "10 half\n",
     "s:1:4: expected a size and a cumulative probability, not 'half'"},
    {"flow_sizes: s", "100;12,5\n200;100\n", "s:1:7: a comma inside a number"},
    {"flow_sizes: s", "1,500 50\n2,000 100\n", "s:1:2: a comma inside a number"},
    {"flow_sizes: s", "1.000;0\n2.500;100\n", "s:1:1: '1.000' is ambiguous; write it as 1500"},
    {"flow_sizes: s", "500\t0\n2.500\t100\n", "s:2:1: '2.500' is ambiguous"},
    {"flow_sizes: s", "1 500;0\n12 500;100\n", "s:1:2: a space inside a number"},
    {"flow_sizes: s", "1 000 0\n12 000 1\n", "s:1:2: a space inside a number"},
    /* These are read, so they get as far as their total. */
    {"flow_sizes: s", "1.500 0\n2.500 0.5\n", "s:2:1: the cumulative probability ends at 0.5"},
    {"flow_sizes: s", "1 500 0\n12 500 90\n", "s:2:1: the cumulative probability ends at 90"},
    {"flow_sizes: s", "1 100\t\n12 200\t\n", "s:2:1: the cumulative probability ends at 200"},
    {"flow_sizes: s", "1,500,50\n2000,100\n",
     "s:2:1: the line has 2 numbers, and the one before 3"},
    {"flow_sizes: s", "10,\n20,1\n", "s:1:1: the size has no probability"},
    {"flow_sizes: s", "10\n15\n20 1\n", "s:2:1: the size has no probability"},
    {"flow_sizes: s", "10 #N/A\n20 1\n", "s:1:4: expected a size and a cumulative probability"},
    {"flow_sizes: s", "1e30 1\n", "a flow may have 2^50 bytes at most"},
};

START_TEST(refuses_traffic_that_cannot_be)
{
    write_file("s", REFUSALS[_i].sizes);
    char yaml[300];
    snprintf(yaml, sizeof yaml,
             "units:\n  host[i < 6]: {type: net.host, %s}\n  hub: {type: net.switch}\n"
             "links:\n  - host[i].port <-> hub.down[i]\n",
             REFUSALS[_i].settings);
    struct rung_error error = run_to_failure(yaml, serial);
    ck_assert_int_eq(error.kind, RUNG_ERROR_INPUT);
    assert_contains(error.text, REFUSALS[_i].error);
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_loop_test(tests, fixed_patterns_follow_their_definitions, 0, LENGTH(PARTNERS));
    tcase_add_test(tests, tornado_goes_almost_half_way_in_each_dimension);
    tcase_add_test(tests, a_permutation_reaches_every_node_once_and_none_from_itself);
    tcase_add_loop_test(tests, random_patterns_have_their_shares, 0, LENGTH(SHARES));
    tcase_add_test(tests, all_to_all_serves_each_pair_in_turn);
    tcase_add_loop_test(tests, what_is_offered_is_what_was_asked_for, 0, LENGTH(LOADS));
    tcase_add_test(tests, duration_holds_for_flows_too);
    tcase_add_test(tests, bursts_have_their_mean_length);
    tcase_add_loop_test(tests, flow_sizes_follow_their_file, 0, LENGTH(DISTRIBUTIONS));
    tcase_add_loop_test(tests, refuses_traffic_that_cannot_be, 0, LENGTH(REFUSALS));
}
