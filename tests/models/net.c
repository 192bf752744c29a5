/* The switch and the host against queueing theory and hand calculation. */
#include "support/run.h"
#include "support/suite.h"

#include <stdio.h>

static const struct rung_options serial = {.seed = 1, .threads = 1};

static struct run run_star(uint32_t hosts, const char *host, const char *hub,
                           struct rung_options options)
{
    char yaml[600];
    (void)snprintf(yaml, sizeof yaml,
                   "units:\n  host[i < %u]: {type: net.host, %s}\n  hub: {type: net.switch, %s}\n"
                   "links:\n  - link: host[i].port <-> hub.down[i]\n    latency: 5\n",
                   hosts, host, hub);
    return run_whole(yaml, options);
}

/* One packet crosses h switches in (h + 1) * latency + h * pipeline + its own cycles - 1. */
START_TEST(zero_load_latency_is_exact)
{
    static const struct {
        const char *bytes, *target;
        uint64_t hops, latency;
    } cases[] = {
        {"packet_bytes=64", "host[0,0,0].target=1", 1, 2 * 5 + 4},
        {"packet_bytes=64", "host[0,0,0].target=2", 3, 4 * 5 + 3 * 4},
        {"packet_bytes=64", "host[0,0,0].target=7", 5, 6 * 5 + 5 * 4},
        {"packet_bytes=65", "host[0,0,0].target=1", 1, 2 * 5 + 4 + 1},
        {"packet_bytes=1500", "host[0,0,0].target=7", 5, 6 * 5 + 5 * 4 + 23},
    };
    const char *overrides[] = {"pods=2",    "edges=2",       "planes=2",       "cores=2", "hosts=2",
                               "packets=1", cases[_i].bytes, cases[_i].target, NULL};
    struct run run = run_shipped("datacenter.yaml", overrides, serial);
    ck_assert_uint_eq(run_counter(&run, "net.host", "packets_received"), 1);
    ck_assert_uint_eq(run_histogram(&run, "net.host", "hops").sum, cases[_i].hops);
    ck_assert_uint_eq(run_histogram(&run, "net.host", "latency").sum, cases[_i].latency);
    run_finish(&run);
}
END_TEST

START_TEST(a_packet_never_outruns_its_own_tail)
{
    /* 640 bytes come in over 40 cycles and leave over 10. */
    static const struct {
        const char *hub;
        uint64_t latency;
    } cases[] = {
        {"bandwidth: 64", 5 + (40 - 10) + 4 + 5 + 9},
        {"bandwidth: 64, store_and_forward: true", 5 + 39 + 4 + 5 + 9},
        {"bandwidth: 8, pipeline: 0", 5 + 5 + 79},
    };
    struct run run = run_star(2, "packets: 1, packet_bytes: 640, bandwidth: 16, target: 1",
                              cases[_i].hub, serial);
    ck_assert_uint_eq(run_histogram(&run, "net.host", "latency").sum, cases[_i].latency);
    run_finish(&run);
}
END_TEST

/* 640 bytes come in over 10 cycles and leave over 80. */
START_TEST(a_packet_keeps_its_buffer_until_its_tail_has_left)
{
    struct run run = run_star(2, "packets: 3, load: 1, packet_bytes: 640, target: 1",
                              "bandwidth: 8, buffer: 1", serial);
    /* Each is admitted when the one before has gone, so the pipeline never overlaps a departure. */
    struct rung_distribution first = run_histogram(&run, "net.host", "latency");
    ck_assert_uint_eq(first.min, 5 + 4 + 5 + 79);
    struct run alone = run_star(2, "packets: 1, load: 1, packet_bytes: 640, target: 1",
                                "bandwidth: 8, buffer: 1", serial);
    ck_assert_uint_eq(run_outcome(&run)->cycles - run_outcome(&alone)->cycles,
                      (uint64_t)2 * (4 + 80));
    run_finish(&alone);
    run_finish(&run);
}
END_TEST

static double throughput(uint32_t hosts, const char *host, const char *hub)
{
    struct rung_options options = {.seed = 1, .threads = 1, .warmup = 1000, .cycles = 4000};
    struct run run = run_star(hosts, host, hub, options);
    uint64_t packets = run_counter(&run, "net.host", "packets_received");
    run_finish(&run);
    return (double)packets / hosts / 3000;
}

/* Karol, Hluchyj and Morgan: head-of-line blocking limits a large switch to 2 - sqrt(2). */
START_TEST(fifo_inputs_saturate_at_58_6_percent)
{
    ck_assert_double_eq_tol(throughput(128, "packets: 1e6, load: 1", "queueing: fifo"), 0.586,
                            0.015);
}
END_TEST

START_TEST(virtual_output_queues_carry_over_90_percent)
{
    ck_assert_double_gt(throughput(128, "packets: 1e6, load: 1", "queueing: voq"), 0.9);
}
END_TEST

START_TEST(what_is_offered_below_saturation_is_carried)
{
    ck_assert_double_eq_tol(throughput(200, "packets: 1e6, load: 0.4", "ports: 200"), 0.4, 0.004);
    ck_assert_double_eq_tol(4 * throughput(128, "packets: 1e6, load: 0.5, packet_bytes: 256", ""),
                            0.5, 0.008);
}
END_TEST

START_TEST(an_incast_fills_the_buffers_and_loses_nothing)
{
    const char *hub = _i ? "queueing: fifo" : "queueing: voq";
    const char *host = "packets: 200, load: 1, target: 0";
    struct run run = run_star(128, host, hub, serial);
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_DRAINED);
    ck_assert_uint_eq(run_counter(&run, "host[0]", "packets_received"), (uint64_t)127 * 200);
    ck_assert_uint_eq(run_counter(&run, "hub", "fullest_buffer"), 16);
    /* The output is busy from the first packet's departure to the last's. */
    ck_assert_uint_eq(run_outcome(&run)->cycles, 5 + 4 + 127 * 200 + 5);
    run_finish(&run);

    /* Each sender has had an equal share, and is held back by its buffer and its link. */
    struct rung_options options = serial;
    options.cycles = 9 + 127 * 50;
    run = run_star(128, host, hub, options);
    for (int sender = 1; sender < 128; sender++) {
        char path[24];
        (void)snprintf(path, sizeof path, "host[%d]", sender);
        ck_assert_double_eq_tol((double)run_counter(&run, path, "packets_sent"), 50 + 16 + 10, 5.5);
    }
    run_finish(&run);
}
END_TEST

/* Twelve hosts on every `gap`th port send flows of several packets, and host 0 gets more than it
 * can take. */
static struct run run_spread_star(uint32_t gap, const char *hub)
{
    char yaml[600];
    (void)snprintf(
        yaml, sizeof yaml,
        "units:\n  host[i < 12]: {type: net.host, packets: 150, load: 0.9,\n"
        "    traffic: hotspot, flow_bytes: 700, mtu: 300}\n"
        "  hub: {type: net.switch, ports: 300, %s}\n"
        "links:\n  - {link: 'host[i].port <-> hub.down[i * %u]', latency: 3, capacity: 2}\n",
        hub, gap);
    return run_whole(yaml, serial);
}

/* A switch of up to 64 ports skips searches that a larger one makes. */
START_TEST(open_ports_change_nothing)
{
    static const char *const hubs[] = {"buffer: 40", "buffer: 3, queueing: fifo",
                                       "bandwidth: 300, store_and_forward: true", "bandwidth: 20"};
    struct run narrow = run_spread_star(1, hubs[_i]);
    struct run wide = run_spread_star(23, hubs[_i]);
    ck_assert_uint_eq(run_counter(&narrow, "net.host", "packets_received"), (uint64_t)12 * 150 * 3);
    ck_assert_uint_gt(run_counter(&narrow, "hub", "packets_queued"), 1000);
    ck_assert_uint_eq(run_counter(&narrow, "hub", "packets_queued"),
                      run_counter(&wide, "hub", "packets_queued"));
    ck_assert_uint_eq(run_histogram(&narrow, "net.host", "latency").sum,
                      run_histogram(&wide, "net.host", "latency").sum);
    run_finish(&wide);
    run_finish(&narrow);
}
END_TEST

START_TEST(back_pressure_ripples_through_the_tiers)
{
    const char *overrides[] = {"pods=3",   "edges=2",      "planes=2", "cores=2",       "hosts=4",
                               "buffer=2", "packets=4800", "load=1",   "host.target=0", NULL};
    struct rung_options options = {.threads = 2, .cycles = 1000};
    struct run run = run_shipped("datacenter.yaml", overrides, options);
    /* No more can be under way than fits on the 96 links and in the inputs behind them. */
    uint64_t under_way = run_counter(&run, "net.host", "packets_sent") -
                         run_counter(&run, "net.host", "packets_received");
    ck_assert_uint_le(under_way, (uint64_t)96 * (10 + 2));
    ck_assert_uint_lt(run_counter(&run, "host[2,1,3]", "packets_sent"), 100);
    run_finish(&run);

    options.cycles = 0;
    run = run_shipped("datacenter.yaml", overrides, options);
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_DRAINED);
    ck_assert_uint_eq(run_counter(&run, "host[0,0,0]", "packets_received"), (uint64_t)23 * 200);
    run_finish(&run);
}
END_TEST

START_TEST(ecmp_spreads_uniform_traffic_evenly)
{
    const char *overrides[] = {"pods=4",  "edges=3",       "planes=3", "cores=2",
                               "hosts=5", "packets=60000", "load=0.1", NULL};
    struct run run = run_shipped("datacenter.yaml", overrides, serial);
    /* Of the 59 other hosts, 4 are one switch away, 10 are three and 45 are five. */
    ck_assert_double_eq_tol(run_histogram(&run, "net.host", "hops").mean, 259.0 / 59, 0.02);
    for (int core = 0; core < 6; core++) {
        char path[24];
        (void)snprintf(path, sizeof path, "core[%d,%d]", core / 2, core % 2);
        ck_assert_double_eq_tol((double)run_counter(&run, path, "packets_forwarded"),
                                60000.0 * 45 / 59 / 6, 350);
    }
    run_finish(&run);
}
END_TEST

/* Hosts are dealt to the leaves in turn, and spine 1 has lost its link to leaf 2. */
START_TEST(an_irregular_tree_routes_around_a_missing_link)
{
    struct run run = run_whole("units:\n"
                               "  host[h < 6]: {type: net.host, packets: 100, load: 0.2}\n"
                               "  leaf[l < 3]: {type: net.switch}\n"
                               "  spine[s < 2]: {type: net.switch}\n"
                               "links:\n"
                               "  - host[h].port <-> leaf[h % 3].down[h // 3 * 2]\n"
                               "  - link: leaf[l].up[s] <-> spine[s].down[l]\n"
                               "    where: l + s < 3\n",
                               serial);
    ck_assert_uint_eq(run_counter(&run, "net.host", "packets_received"), 600);
    /* Only 8 of the 30 pairs of hosts can use that spine, and do so half the time. */
    ck_assert_double_eq_tol((double)run_counter(&run, "spine[1]", "packets_forwarded"),
                            600.0 * 8 / 30 / 2, 30);
    run_finish(&run);
}
END_TEST

#define TWO_SWITCHES                             \
    "units:\n"                                   \
    "  h[i < 2]: {type: net.host}\n"             \
    "  s[i < 2]: {type: net.switch, ports: 2}\n" \
    "links:\n"                                   \
    "  - h[i].port <-> s[i].down[0]\n"

START_TEST(bad_wiring_is_refused_with_its_cause)
{
    static const char *const cases[][2] = {
        {"units:\n  a: {type: net.host, period: 2}\n  b: {type: net.host}\nlinks: [a.port <-> "
         "b.port]\n",
         "test.yaml:2:3: a: a host takes no period; slow it with `bandwidth`"},
        {TWO_SWITCHES, "test.yaml:3:3: s[0]: no path up and then down leads to h[1]"},
        {TWO_SWITCHES "  - s[0].up[0] <-> s[1].up[0]\n",
         "test.yaml:3:3: s[0]: up[0] leads to s[1].up, but must lead to a switch's down port"},
        {TWO_SWITCHES "  - s[i].up[0] <-> s[1 - i].down[1]\n",
         "test.yaml:3:3: s[1]: its down ports lead back to itself; switches form tiers"},
        {TWO_SWITCHES "  - s[0].up[0] <-> s[1].down[2]\n",
         "test.yaml:3:39: s[1]: 3 down and 0 up ports are more than its 2 `ports`"},
        {"units:\n  a: {type: net.host, target: 2}\n  b: {type: net.host}\n"
         "links: [a.port <-> b.port]\n",
         "test.yaml:2:31: a: there is no node 2; they are numbered 0 to 1"},
    };
    struct rung_error error = run_to_failure(cases[_i][0], serial);
    ck_assert_int_eq(error.kind, RUNG_ERROR_INPUT);
    ck_assert_str_eq(error.text, cases[_i][1]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, zero_load_latency_is_exact, 0, 5);
    tcase_add_loop_test(tests, a_packet_never_outruns_its_own_tail, 0, 3);
    tcase_add_test(tests, a_packet_keeps_its_buffer_until_its_tail_has_left);
    tcase_add_test(tests, fifo_inputs_saturate_at_58_6_percent);
    tcase_add_test(tests, virtual_output_queues_carry_over_90_percent);
    tcase_add_test(tests, what_is_offered_below_saturation_is_carried);
    tcase_add_loop_test(tests, an_incast_fills_the_buffers_and_loses_nothing, 0, 2);
    tcase_add_loop_test(tests, open_ports_change_nothing, 0, 4);
    tcase_add_test(tests, back_pressure_ripples_through_the_tiers);
    tcase_add_test(tests, ecmp_spreads_uniform_traffic_evenly);
    tcase_add_test(tests, an_irregular_tree_routes_around_a_missing_link);
    tcase_add_loop_test(tests, bad_wiring_is_refused_with_its_cause, 0, 6);
}
