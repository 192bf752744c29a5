/* Replay and logs on both networks: timing by hand, and one result however the run is done. */
#include "fixture.h"

#include <rung/random.h>
#include <stdlib.h>
#include <string.h>

#define HEADER "cycle,source,destination,bytes\n"
#define FLOW_HEADER "cycle,source,destination,bytes,flow,packets,arrived,completion\n"

/* 16 hosts. A packet of c cycles takes 2 * 5 + 4 + c - 1 to a host on its own edge switch. */
#define SMALL "pods=2", "edges=2", "planes=2", "cores=2", "hosts=4"

static const struct rung_options serial = {.seed = 1, .threads = 1};

static void assert_file(const char *path, const char *expected)
{
    char *text = read_file(path);
    ck_assert_str_eq(text, expected);
    free(text);
}

static void assert_flow_log(const char *rows)
{
    struct run run = run_shipped("datacenter.yaml",
                                 WORDS(SMALL, "mtu=64", "replay=in", "flow_log=flows.csv"), serial);
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_DRAINED);
    run_finish(&run);
    assert_file("flows.csv", rows);
}

static void assert_succeeds(struct process process)
{
    ck_assert_msg(process.status == 0, "%s", process.err);
    process_finish(&process);
}

/* Cycles 0 to 4 come before any order can arrive, and the rows are out of order. */
START_TEST(each_packet_leaves_in_its_own_cycle)
{
    write_file("in", HEADER "900,0,1,64\n5,0,1,64\n4,0,1,64\n0,0,1,64\n0,0,2,64\n"
                            "100,3,3,8\n100,3,2,8\n100,3,1,8\n100,3,0,8\n");
    assert_flow_log(FLOW_HEADER "0,0,1,64,0,1,14,14\n0,0,2,64,1,1,15,15\n4,0,1,64,2,1,18,14\n"
                                "5,0,1,64,3,1,19,14\n100,3,3,8,0,1,114,14\n100,3,2,8,1,1,115,15\n"
                                "100,3,1,8,2,1,116,16\n100,3,0,8,3,1,117,17\n"
                                "900,0,1,64,4,1,914,14\n");
}
END_TEST

/* The link carries A A B A B A A, so the short flow does not wait for the long one. */
START_TEST(the_flows_of_a_source_take_turns)
{
    write_file("in", HEADER "10,0,1,300\n12,0,2,65\n");
    assert_flow_log(FLOW_HEADER "12,0,2,65,1,2,28,16\n10,0,1,300,0,5,30,20\n");
}
END_TEST

/* A dependant starts 2 * 5 cycles after the last arrival that it needs, or in its own cycle. */
START_TEST(netrace_packets_wait_for_each_other)
{
    static const struct netrace_packet packets[] = {
        {0, 0, 1, 0, 1, 2, {2, 3}}, {7, 1, 1, 2, 1, 1, {2}},    {8, 2, 1, 1, 0, 1, {4}},
        {500, 3, 1, 1, 2, 0, {0}},  {500, 4, 1, 0, 3, 1, {99}},
    };
    write_netrace("in", packets, 5, 5);
    assert_flow_log(FLOW_HEADER "0,0,1,8,0,1,14,14\n7,2,1,8,0,1,21,14\n31,1,0,8,0,1,45,14\n"
                                "500,1,2,8,1,1,514,14\n500,0,3,8,1,1,514,14\n");
}
END_TEST

START_TEST(htsim_triggers_start_their_flows)
{
    write_file("in",
               "Nodes 16\nConnections 7\nTriggers 3\n"
               "0->1 id 1 start 0 size 64 send_done_trigger 1 recv_done_trigger 2\n"
               "2->3 id 2 start 100000 size 64 send_done_trigger 1 recv_done_trigger 2\n"
               "4->5 id 3 trigger 1 size 64\n5->6 id 4 trigger 1 size 64\n"
               "8->9 id 5 trigger 2 size 128 recv_done_trigger 3\n"
               "12->13 id 6 trigger 3 size 64\n14->15 id 7 trigger 3 size 64\n"
               "trigger id 1 multishot\ntrigger id 2 barrier count 2\ntrigger id 3 oneshot\n");
    assert_flow_log(FLOW_HEADER "0,0,1,64,0,1,14,14\n24,4,5,64,0,1,38,14\n100,2,3,64,0,1,114,14\n"
                                "124,5,6,64,0,1,138,14\n124,8,9,128,0,2,139,15\n"
                                "149,12,13,64,0,1,163,14\n149,14,15,64,0,1,163,14\n");
}
END_TEST

START_TEST(a_trigger_that_never_fires_is_a_deadlock)
{
    write_file("in", "Nodes 4\nConnections 2\nTriggers 1\n0->1 start 0 size 9 recv_done_trigger 6\n"
                     "1->0 id 2 trigger 6 size 9\ntrigger id 6 barrier count 2\n");
    struct run run = run_shipped("mesh.yaml", WORDS("k=2", "replay=in"), serial);
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_DEADLOCK);
    assert_contains(rung_simulation_deadlock(run.simulation), "1 flow waiting for trigger 6");
    run_finish(&run);
}
END_TEST

START_TEST(sizes_and_cycles_past_32_bits_are_exact)
{
    write_file("in", HEADER "4294967297,0,1,4294967297\n");
    struct run run = run_shipped("datacenter.yaml", WORDS(SMALL, "replay=in", "mtu=1MiB"), serial);
    ck_assert_uint_eq(run_counter(&run, "traffic.coordinator", "bytes"), 4294967297);
    ck_assert_uint_eq(run_counter(&run, "net.host", "packets_received"), 4097);
    ck_assert_uint_eq(run_histogram(&run, "traffic.coordinator", "completion").sum, (1 << 26) + 14);
    ck_assert_uint_eq(run_outcome(&run)->cycles, 4294967297 + (1 << 26) + 14 + 5 + 1);
    run_finish(&run);
}
END_TEST

START_TEST(a_short_file_ends_the_run_and_tells_its_count)
{
    write_file("in", "2\n0 1 3 100 10 0\n1 0 3 100 20 0\n1 0 3 100 40 0\nprose\n");
    struct rung_options options = {.seed = 1, .threads = 1, .cycles = 100000};
    struct run run = run_shipped("mesh.yaml", WORDS("k=2", "replay=in", "packets=500"), options);
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_DRAINED);
    ck_assert_uint_eq(run_counter(&run, "noc.terminal", "bytes_received"), 30);
    ck_assert_uint_eq(run_counter(&run, "traffic.coordinator", "flows_in_file"), 2);
    ck_assert_uint_eq(run_counter(&run, "traffic.coordinator", "lines_skipped"), 2);
    run_finish(&run);
}
END_TEST

static const struct {
    const char *topology, *endpoint, *load, *kind, *limit;
} WORKLOADS[] = {
    {"mesh.yaml", "noc.terminal", "load=0.5", "traffic=uniform", "--cycles=1e9"},
    {"mesh.yaml", "noc.terminal", "load=0.9", "traffic=transpose", "--cycles=301"},
    {"torus.yaml", "noc.terminal", "load=0.4", "injection=bursty", "--cycles=1e9"},
    {"torus.yaml", "noc.terminal", "load=0.4", "traffic=hotspot", "--cycles=1e9"},
    {"fat-tree.yaml", "net.host", "load=0.9", "traffic=uniform", "--cycles=20000"},
    {"fat-tree.yaml", "net.host", "load=0.8", "flow_sizes=sizes.txt", "--cycles=1e9"},
};

static struct rung_distribution latency_of(int workload, const char *one, const char *other)
{
    struct rung_options options = {.seed = 7, .threads = 1};
    options.cycles = (rung_cycle)strtod(strchr(WORKLOADS[workload].limit, '=') + 1, NULL);
    struct run run = run_shipped(
        WORKLOADS[workload].topology,
        WORDS("k=4", "packets=100", WORKLOADS[workload].load, WORKLOADS[workload].kind, one, other),
        options);
    struct rung_distribution latency = run_histogram(&run, WORKLOADS[workload].endpoint, "latency");
    run_finish(&run);
    return latency;
}

START_TEST(a_generated_file_replays_with_the_same_latencies)
{
    write_file("sizes.txt", "0 0\n5000 0.7\n50000 1\n");
    assert_succeeds(RUNG("generate", shipped(WORKLOADS[_i].topology).text, "--set=k=4",
                         "--set=packets=100", "--set", WORKLOADS[_i].load, "--set",
                         WORKLOADS[_i].kind, WORKLOADS[_i].limit, "--seed=7", "-o", "a ${b}.csv"));
    ck_assert_int_eq(rename("a ${b}.csv", "in"), 0);
    struct rung_distribution unwatched = latency_of(_i, NULL, NULL);
    struct rung_distribution watched = latency_of(_i, "packet_log=synthetic.csv", NULL);
    struct rung_distribution replayed = latency_of(_i, "packet_log=replayed.csv", "replay=in");
    ck_assert_uint_gt(unwatched.count, 200);
    ck_assert_mem_eq(&unwatched, &watched, sizeof watched);
    ck_assert_mem_eq(&unwatched, &replayed, sizeof replayed);
    assert_same_files("synthetic.csv", "replayed.csv");
}
END_TEST

START_TEST(generating_leaves_the_logs_of_a_run_alone)
{
    write_file("log", "results");
    static const char *const logs[] = {"packet_log=log", "flow_log=log", "link_log=log"};
    assert_succeeds(RUNG("generate", shipped("fat-tree.yaml").text, "--set=k=2", "--set=packets=1",
                         "--set", logs[_i], "-o", "out.csv"));
    assert_file("log", "results");
}
END_TEST

START_TEST(a_file_name_is_no_arithmetic)
{
    write_file("2024-01-02", HEADER "0,0,1,64\n");
    struct run run = run_shipped("mesh.yaml", WORDS("replay=2024-01-02", "flow_log=007"), serial);
    run_finish(&run);
    assert_file("007", FLOW_HEADER "0,0,1,64,0,1,15,15\n");
}
END_TEST

/* Writes a trace whose packets wait for each other at random. Returns its bytes. */
static uint64_t write_tangled_trace(size_t count)
{
    struct netrace_packet *packets = calloc(count, sizeof *packets);
    struct rung_random random = {3};
    uint64_t bytes = 0;
    for (uint32_t id = 0; id < count; id++) {
        uint64_t bits = rung_random_bits(&random);
        packets[id] = (struct netrace_packet){
            .cycle = id / 2 + bits % 7,
            .id = id,
            .type = 1 + (bits >> 8 & 1),
            .source = bits >> 12 & 15,
            .destination = bits >> 16 & 15,
            .waiter_count = (uint8_t)((bits >> 20) % 3),
            .waiters = {id + 1 + (bits >> 32 & 63), id + 1 + (bits >> 40 & 255)},
        };
        bytes += packets[id].type == 1 ? 8 : 72;
    }
    write_netrace("in", packets, count, count);
    free(packets);
    return bytes;
}

static const char *const NETWORKS[][2] = {{"mesh.yaml", "vcs=2"}, {"fat-tree.yaml", "latency=9"}};

START_TEST(a_replay_has_one_result_on_any_threads)
{
    static const struct rung_options ways[] = {
        {.threads = 1},
        {.threads = 2},
        {.threads = 3, .partition = RUNG_PARTITION_RANDOM},
        {.threads = 1, .lockstep = true},
    };
    uint64_t bytes = write_tangled_trace(1500);
    struct rung_outcome first = {0};
    for (int way = 0; way < LENGTH(ways); way++) {
        const char *log = way ? "packet_log=other.csv" : "packet_log=first.csv";
        struct run run = run_shipped(NETWORKS[_i][0],
                                     WORDS("k=4", NETWORKS[_i][1], "replay=in", log), ways[way]);
        ck_assert_uint_eq(run_counter(&run, "traffic.coordinator", "packets"), 1500);
        ck_assert_uint_eq(run_counter(&run, "traffic.coordinator", "bytes"), bytes);
        first = way ? first : *run_outcome(&run);
        ck_assert_str_eq(run_outcome(&run)->digest, first.digest);
        ck_assert_uint_eq(run_outcome(&run)->cycles, first.cycles);
        run_finish(&run);
        assert_same_files("first.csv", strchr(log, '=') + 1);
    }
}
END_TEST

START_TEST(a_replay_and_its_logs_go_through_a_checkpoint)
{
    write_tangled_trace(1500);
    assert_succeeds(RUNG("run", shipped("fat-tree.yaml").text, "--set=k=4", "--set=latency=9",
                         "--set=replay=in", "--set=packet_log=arrivals", "--set=link_log=links",
                         "--checkpoint=saved", "--checkpoint-at=400"));
    ck_assert(rename("arrivals", "unbroken arrivals") == 0 &&
              rename("links", "unbroken links") == 0);
    assert_succeeds(RUNG("resume", "saved", "--threads=2"));
    assert_same_files("arrivals", "unbroken arrivals");
    assert_same_files("links", "unbroken links");
}
END_TEST

/* The packets that a link log counts from units whose path starts like this. */
static uint64_t packets_from(const char *log, const char *from)
{
    uint64_t packets = 0;
    for (const char *row = strstr(log, from); row; row = strstr(row + 1, from))
        packets += strtoull(strstr(strstr(row, "\",\"") + 3, "\",") + 2, NULL, 10);
    return packets;
}

START_TEST(the_link_log_agrees_with_every_switch)
{
    struct run run = run_shipped(
        "fat-tree.yaml", WORDS("k=4", "packets=9", "flow_bytes=30000", "link_log=links"), serial);
    char *log = read_file("links");
    for (uint32_t unit = 0; unit < rung_topology_unit_count(run.topology); unit++) {
        const char *path = rung_topology_unit_path(run.topology, unit);
        char from[64];
        snprintf(from, sizeof from, "\n\"%s\"", path);
        if (strncmp(path, "host", 4) == 0)
            ck_assert_uint_eq(packets_from(log, from), 9 * 8);
        else if (!strstr(path, "coordinator"))
            ck_assert_uint_eq(packets_from(log, from),
                              run_counter(&run, path, "packets_forwarded"));
    }
    free(log);
    run_finish(&run);
}
END_TEST

/* The packet takes 32 cycles on a host's link and 8 above, in a run of 1,000. */
START_TEST(utilisation_is_a_share_of_each_links_own_rate)
{
    write_file("in", HEADER "0,0,1,1024\n5000,0,1,1\n");
    struct run run = run_shipped(
        "leaf-spine.yaml", WORDS("leaves=2", "spines=1", "hosts=1", "replay=in", "link_log=links"),
        (struct rung_options){.threads = 1, .cycles = 1000});
    run_finish(&run);
    assert_file("links", "from,to,packets,bytes,busy_cycles,utilisation\n"
                         "\"host[0,0]\",leaf[0],1,1024,32,0.032000\n"
                         "\"host[1,0]\",leaf[1],0,0,0,0.000000\n"
                         "leaf[0],\"host[0,0]\",0,0,0,0.000000\n"
                         "leaf[0],spine[0],1,1024,8,0.008000\n"
                         "leaf[1],\"host[1,0]\",1,1024,32,0.032000\n"
                         "leaf[1],spine[0],0,0,0,0.000000\n"
                         "spine[0],leaf[0],0,0,0,0.000000\n"
                         "spine[0],leaf[1],1,1024,8,0.008000\n");
}
END_TEST

static const struct {
    const char *command, *one, *other;
    int status;
    const char *error;
} REFUSALS[] = {
    {"run", "replay=bad", "packet_log=old", 2, "bad:3:7: source 4 is out of range"},
    {"check", "replay=bad", "k=2", 2, "bad:3:7: source 4 is out of range"},
    {"check", "replay=old", "flow_log=./old", 2, "/old' is the replay of "},
    {"check", "packet_log=new", "flow_log=new", 2, "/new' is the packet_log of "},
    {"run", "packet_log=old", "flow_log=no/such", 2, "No such file or directory"},
    {"run", "link_log=old", "k=2", 2, "link_log needs a network of net.host and net.switch"},
    {"run", "packet_log=/dev/full", "flow_log=old", 1, "/dev/full: No space left on device"},
    {"generate", "flow_sizes=old", "flow_log=old", 2, "/old' is the flow_sizes of "},
    {"generate", "replay=old", "k=2", 2, "only synthetic traffic can be generated"},
};

START_TEST(a_refused_run_leaves_older_files_alone)
{
    write_file("bad", HEADER "0,0,1,8\n90000,4,1,8\n");
    write_file("old", HEADER "0,0,1,8\n");
    struct process run = RUNG(REFUSALS[_i].command, shipped("mesh.yaml").text, "--set=k=2", "--set",
                              REFUSALS[_i].one, "--set", REFUSALS[_i].other);
    ck_assert_int_eq(run.status, REFUSALS[_i].status);
    assert_contains(run.err, REFUSALS[_i].error);
    process_finish(&run);
    assert_file("old", HEADER "0,0,1,8\n");
    ck_assert_uint_eq(count_files("."), 2);
}
END_TEST

static const char *const MISWIRINGS[][2] = {
    {"[1 - i], width: 2", "bank0[0] must lead to net.host number 0, in order of declaration"},
    {"[i], width: 2, where: i == 0", "it has 1 ports for 2 endpoints"},
    {"[i]", "the link of bank0[0] needs width 2, the default capacity, and latency 1"},
    {"[i], width: 2, latency: i + 1", "the link of bank0[1] needs width 2"},
};

START_TEST(refuses_links_that_could_lose_an_order)
{
    const char *index = MISWIRINGS[_i][0];
    const char *rest = strchr(index, ']') + 1;
    char yaml[300];
    snprintf(yaml, sizeof yaml,
             "units:\n  host[i < 2]: {type: net.host}\n  all: {type: traffic.coordinator}\n"
             "links:\n  - host[0].port <-> host[1].port\n"
             "  - {link: 'host[i].control <-> all.bank0%.*s'%s}\n",
             (int)(rest - index), index, rest);
    assert_contains(run_to_failure(yaml, serial).text, MISWIRINGS[_i][1]);
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_test(tests, each_packet_leaves_in_its_own_cycle);
    tcase_add_test(tests, the_flows_of_a_source_take_turns);
    tcase_add_test(tests, netrace_packets_wait_for_each_other);
    tcase_add_test(tests, htsim_triggers_start_their_flows);
    tcase_add_test(tests, a_trigger_that_never_fires_is_a_deadlock);
    tcase_add_test(tests, sizes_and_cycles_past_32_bits_are_exact);
    tcase_add_test(tests, a_short_file_ends_the_run_and_tells_its_count);
    tcase_add_loop_test(tests, a_generated_file_replays_with_the_same_latencies, 0,
                        LENGTH(WORKLOADS));
    tcase_add_loop_test(tests, generating_leaves_the_logs_of_a_run_alone, 0, 3);
    tcase_add_test(tests, a_file_name_is_no_arithmetic);
    tcase_add_loop_test(tests, a_replay_has_one_result_on_any_threads, 0, LENGTH(NETWORKS));
    tcase_add_test(tests, a_replay_and_its_logs_go_through_a_checkpoint);
    tcase_add_test(tests, the_link_log_agrees_with_every_switch);
    tcase_add_test(tests, utilisation_is_a_share_of_each_links_own_rate);
    tcase_add_loop_test(tests, a_refused_run_leaves_older_files_alone, 0, LENGTH(REFUSALS));
    tcase_add_loop_test(tests, refuses_links_that_could_lose_an_order, 0, LENGTH(MISWIRINGS));
}
