/* The routers' timing, against formulas and against figures from BookSim 2. */
#include "support/command.h"
#include "support/run.h"
#include "support/suite.h"

#include <rung/random.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

static const struct rung_options SERIAL = {.threads = 1};

struct settings {
    char texts[16][48];
    const char *list[17];
    size_t count;
};

static void add(struct settings *settings, const char *text)
{
    settings->list[settings->count++] = text;
}

static void add_number(struct settings *settings, const char *name, double value)
{
    char *text = settings->texts[settings->count];
    (void)snprintf(text, sizeof *settings->texts, "%s=%g", name, value);
    add(settings, text);
}

static uint32_t add_drawn(struct settings *settings, const char *name, struct rung_random *random,
                          uint32_t min, uint32_t max)
{
    uint32_t value = min + (uint32_t)rung_random_below(random, max - min + 1);
    add_number(settings, name, value);
    return value;
}

static struct rung_distribution drained(const char *topology, const char *const *settings,
                                        const char *histogram, struct rung_options options)
{
    struct run run = run_shipped(topology, settings, options);
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_DRAINED);
    ck_assert_uint_eq(run_counter(&run, "noc.terminal", "flits_received"),
                      run_counter(&run, "noc.terminal", "flits_sent"));
    struct rung_distribution distribution = run_histogram(&run, "noc.terminal", histogram);
    run_finish(&run);
    return distribution;
}

/* A packet from corner to corner of a 3 by 3 mesh crosses five routers and four wires. */
START_TEST(a_lone_packet_takes_the_sum_of_its_stages)
{
    static const char *const routings[] = {"routing=dimension_order", "routing=adaptive",
                                           "routing=table"};
    struct rung_random random = {(uint64_t)_i};
    struct settings settings = {
        .list = {"k=3", "packets=0", "terminal[0].packets=1", "terminal[0].target=8"}, .count = 4};
    add(&settings, _i % 2 ? "model=light" : "model=flit");
    add(&settings, routings[_i % 3]);
    uint32_t pipeline = 1 + add_drawn(&settings, "routing_delay", &random, 0, 3);
    pipeline += add_drawn(&settings, "vc_delay", &random, 0, 3);
    pipeline += add_drawn(&settings, "crossbar_delay", &random, 1, 3);
    uint32_t wire = add_drawn(&settings, "wire_delay", &random, 1, 3);
    uint32_t flits = add_drawn(&settings, "packet_flits", &random, 1, 8);
    ck_assert_uint_eq(drained("mesh.yaml", settings.list, "latency", SERIAL).sum,
                      5 * pipeline + 4 * wire + 3 + flits - 1);
}
END_TEST

/* One node of two sends without pause through one VC. Each row gives the cycles for each packet. */
static const struct {
    const char *buffer, *flits, *other;
    uint64_t cycles;
} STREAMS[] = {
    {"buffer=8", "packet_flits=1", "credit_delay=0", 3}, /* routing, VC allocation, switch */
    {"buffer=8", "packet_flits=4", "credit_delay=0", 6},
    {"buffer=1", "packet_flits=1", "credit_delay=0", 7}, /* a head's credit loop */
    {"buffer=1", "packet_flits=1", "routing_delay=0", 6},
    {"buffer=1", "packet_flits=10", "credit_delay=0", 53}, /* as measured in BookSim */
    {"buffer=1", "packet_flits=10", "credit_delay=1", 8 + 9 * 6},
    {"buffer=1", "packet_flits=10", "wire_delay=2", 9 + 9 * 7},
    {"buffer=1", "packet_flits=10", "crossbar_delay=3", 9 + 9 * 7},
};

static uint64_t cycles_to_stream(int row, const char *packets)
{
    struct run run = run_shipped("mesh.yaml",
                                 WORDS("k=2", "rows=1", "vcs=1", "load=1", "packets=0", packets,
                                       "terminal[0].target=1", STREAMS[row].buffer,
                                       STREAMS[row].flits, STREAMS[row].other),
                                 SERIAL);
    uint64_t cycles = run_outcome(&run)->cycles;
    run_finish(&run);
    return cycles;
}

START_TEST(one_vc_is_limited_by_the_pipeline_and_the_credit_loop)
{
    ck_assert_uint_eq(cycles_to_stream(_i, "terminal[0].packets=300") -
                          cycles_to_stream(_i, "terminal[0].packets=200"),
                      100 * STREAMS[_i].cycles);
}
END_TEST

START_TEST(runs_and_sleeping_change_no_latency)
{
    struct rung_random random = {(uint64_t)_i};
    struct settings settings = {.list = {"k=5", "packets=60"}, .count = 2};
    add_number(&settings, "load", 0.1 + 0.2 * (_i % 4));
    add_drawn(&settings, "wraps", &random, 0, 1);
    add_drawn(&settings, "vcs", &random, 2, 4);
    add_drawn(&settings, "buffer", &random, 1, 12);
    add_drawn(&settings, "packet_flits", &random, 1, 9);
    add_drawn(&settings, "routing_delay", &random, 0, 2);
    if (_i % 3 == 0) {
        add_drawn(&settings, "vc_delay", &random, 0, 3);
        add_drawn(&settings, "crossbar_delay", &random, 1, 3);
        add_drawn(&settings, "credit_delay", &random, 0, 2);
    }
    uint64_t in_runs = drained("mesh.yaml", settings.list, "latency", SERIAL).sum;
    add(&settings, "net.router.longest_run=1");
    struct rung_options lockstep = {.threads = 1, .lockstep = true};
    ck_assert_uint_eq(drained("mesh.yaml", settings.list, "latency", lockstep).sum, in_runs);
}
END_TEST

/* Measured with BookSim 2 on 8 by 8 nodes. A saturated row has an accepted rate, not a latency. */
static const struct {
    const char *topology, *traffic, *load;
    double latency, accepted;
} BOOKSIM[] = {
    {"mesh.yaml", "traffic=uniform", "load=0.3", 45.90, 0},
    {"mesh.yaml", "traffic=transpose", "load=0.1", 38.74, 0},
    {"torus.yaml", "traffic=uniform", "load=0.4", 42.23, 0},
    {"mesh.yaml", "traffic=uniform", "load=0.5", 0, 0.4047},
    {"torus.yaml", "traffic=uniform", "load=0.65", 0, 0.5344},
};

START_TEST(load_gives_booksims_figures)
{
    struct run run =
        run_shipped(BOOKSIM[_i].topology, WORDS(BOOKSIM[_i].traffic, BOOKSIM[_i].load),
                    (struct rung_options){.threads = 1, .cycles = 10000, .warmup = 2000});
    struct rung_distribution latency = run_histogram(&run, "noc.terminal", "latency");
    double accepted = (double)run_counter(&run, "noc.terminal", "flits_received") / 64 / 8000;
    if (BOOKSIM[_i].latency > 0)
        ck_assert_double_eq_tol((double)latency.sum / (double)latency.count / BOOKSIM[_i].latency,
                                1, 0.02);
    else
        ck_assert_double_eq_tol(accepted / BOOKSIM[_i].accepted, 1, 0.05);
    run_finish(&run);
}
END_TEST

/* Tornado fills every ring in one direction, which is what deadlocks a torus. */
START_TEST(an_overloaded_network_drains)
{
    static const char *const routings[][2] = {
        {"routing=dimension_order", "vcs=2"}, {"routing=dimension_order", "vcs=3"},
        {"routing=dimension_order", "vcs=4"}, {"routing=adaptive", "vcs=3"},
        {"routing=adaptive", "vcs=4"},        {"routing=table", "vcs=1"},
    };
    const char *const *routing = routings[_i % 6];
    struct rung_distribution hops =
        drained(_i / 6 % 2 ? "torus.yaml" : "mesh.yaml",
                WORDS("k=6", "load=1", "packets=80", routing[0], routing[1],
                      _i / 12 % 2 ? "traffic=tornado" : "traffic=uniform",
                      _i / 24 ? "buffer=2" : "buffer=9"),
                "hops", SERIAL);
    ck_assert_uint_eq(hops.count, UINT64_C(36) * 80);
    /* Two steps in each dimension, for the routings that are minimal. */
    if (_i % 6 != 5 && _i % 24 >= 18)
        ck_assert_uint_eq(hops.max, 5);
}
END_TEST

/* Dimension order takes transpose traffic of seven nodes through one link. */
START_TEST(adaptive_routing_gets_round_a_bottleneck)
{
    const char *model = _i ? "model=light" : "model=flit";
    uint64_t latency[2];
    for (int adapts = 0; adapts < 2; adapts++)
        latency[adapts] = drained("mesh.yaml",
                                  WORDS("traffic=transpose", "load=0.2", "packets=150", model,
                                        adapts ? "routing=adaptive" : "routing=dimension_order"),
                                  "latency", SERIAL)
                              .sum;
    ck_assert_uint_lt(2 * latency[1], latency[0]);
}
END_TEST

/* Nodes 0 and 1 of a line send long packets to 2 and 3, on two VCs of the link from 1 to 2. */
START_TEST(two_vcs_share_a_saturated_link)
{
    struct run run = run_shipped(
        "mesh.yaml",
        WORDS("k=4", "rows=1", "vcs=2", "load=1", "packet_flits=50",
              "terminal[2 <= n < 4].packets=0", "terminal[0].target=2", "terminal[1].target=3"),
        (struct rung_options){.threads = 1, .cycles = 12000, .warmup = 2000});
    ck_assert_double_eq_tol((double)run_counter(&run, "terminal[2]", "flits_received"), 5000, 150);
    ck_assert_double_eq_tol((double)run_counter(&run, "terminal[3]", "flits_received"), 5000, 150);
    ck_assert_double_eq_tol((double)run_counter(&run, "net.router[0,1]", "east_flits"), 10000, 100);
    ck_assert_uint_eq(run_counter(&run, "net.router[0,1]", "west_flits"), 0);
    run_finish(&run);
}
END_TEST

/* Neighbours share no link, so all that is offered arrives. */
START_TEST(the_offered_load_is_what_was_asked_for)
{
    static const double loads[] = {0.02, 0.1, 0.33, 0.5, 0.8};
    struct settings settings = {.list = {"traffic=neighbor"}, .count = 1};
    add_number(&settings, "load", loads[_i]);
    double cycles = 2000 / loads[_i];
    struct run run = run_shipped(
        "ring.yaml", settings.list,
        (struct rung_options){.threads = 1, .cycles = 500 + (uint64_t)cycles, .warmup = 500});
    double accepted = (double)run_counter(&run, "noc.terminal", "flits_received") / 16 / cycles;
    ck_assert_double_eq_tol(accepted / loads[_i], 1, 0.04);
    run_finish(&run);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_lone_packet_takes_the_sum_of_its_stages, 0, 30);
    tcase_add_loop_test(tests, one_vc_is_limited_by_the_pipeline_and_the_credit_loop, 0,
                        COUNT(STREAMS));
    tcase_add_loop_test(tests, runs_and_sleeping_change_no_latency, 0, 48);
    tcase_add_loop_test(tests, load_gives_booksims_figures, 0, COUNT(BOOKSIM));
    tcase_add_loop_test(tests, an_overloaded_network_drains, 0, 48);
    tcase_add_loop_test(tests, adaptive_routing_gets_round_a_bottleneck, 0, 2);
    tcase_add_test(tests, two_vcs_share_a_saturated_link);
    tcase_add_loop_test(tests, the_offered_load_is_what_was_asked_for, 0, 5);
}
