/* Another model's messages over the network. */
#include "support/command.h"
#include "support/run.h"
#include "support/suite.h"
#include <rung/envelope.h>

#include <rung/unit.h>
#include <stdlib.h>

enum {
    CLIENTS = 18,
    NETWORKS = 3
};

struct note {
    struct noc_envelope envelope;
    uint64_t serial, checksum;
};

RUNG_MESSAGE(note, NOC_ENVELOPE_FIELDS, RUNG_FIELD(serial), RUNG_FIELD(checksum));

/* Sends numbered notes of both sizes, and checks those that it gets. -1 means any. */
struct client {
    RUNG_DUPLEX(note, note) net;
    uint32_t count, address;
    int32_t target, network;
    bool is_deaf;
    uint64_t serial, latest[CLIENTS][NETWORKS];
    struct rung_random random;
    const struct noc_map *map;
    uint64_t received, overtaken;
};

static uint64_t checksum(uint32_t source, uint32_t destination, uint64_t serial)
{
    return rung_mix(serial << 32 | source << 16 | destination);
}

static uint32_t or_any(struct client *client, int32_t value, uint32_t bound)
{
    return value < 0 ? (uint32_t)rung_random_below(&client->random, bound) : (uint32_t)value;
}

static rung_cycle work(struct client *client, rung_cycle now)
{
    const struct note *got = client->is_deaf ? NULL : rung_peek(&client->net.in);
    if (got) {
        if (got->checksum != checksum(got->envelope.source, client->address, got->serial))
            rung_fail(client, "got a damaged note");
        uint64_t *latest = &client->latest[got->envelope.source][got->envelope.network];
        client->overtaken += got->serial < *latest;
        *latest = got->serial;
        client->received++;
        rung_take(&client->net.in);
    }
    if (client->serial == client->count || !rung_has_room(&client->net.out))
        return RUNG_IDLE;
    struct note note = {.serial = ++client->serial};
    note.envelope.destination = or_any(client, client->target, CLIENTS);
    note.envelope.network = or_any(client, client->network, NETWORKS);
    note.envelope.bytes = note.serial % 2 ? 72 : 8;
    note.checksum = checksum(client->address, note.envelope.destination, note.serial);
    rung_send(&client->net.out, &note);
    return now + 1;
}

static void init(struct client *client)
{
    struct rung_peer peer =
        rung_topology_receiver(rung_topology_of(client), rung_self(client), "net", 0);
    if (rung_share(client, (void *)&client->map, &rung_noc_map, NULL))
        client->address = rung_noc_address(client->map, peer).address;
}

RUNG_UNIT(client, "test.client", "Sends notes", work,
          RUNG_PARAM(count, 0, "notes", "To send"),
          RUNG_PARAM(target, -1, "", "Address", .min = -1),
          RUNG_PARAM(network, -1, "", "Virtual network", .min = -1),
          RUNG_PARAM(is_deaf, false, "", "Takes nothing"),
          RUNG_TWO_WAY(net, note, note, "To an interface"),
          RUNG_COUNTER(received, "notes", "Taken"),
          RUNG_COUNTER(overtaken, "notes", "Taken after a later one"),
          RUNG_RANDOM(random),
          RUNG_INIT(init));

static const char *chip(char yaml[static 1024], const char *first, const char *second)
{
    (void)snprintf(yaml, 1024,
                   "include: %s/topologies/modules/noc.yaml\n"
                   "units:\n"
                   "  net: {type: noc_mesh, columns: 3, networks: 3, vcs: 3, payload: 32}\n"
                   "  c[i < 18]: {type: test.client}\n"
                   "links:\n"
                   "  - c[i].net <-> net.interface[i // 2].endpoint[i %% 2]\n"
                   "set: {%s, %s}\n",
                   getenv("RUNG_SOURCE"), first, second);
    return yaml;
}

static const char *const FABRICS[] = {
    "net.model: flit",
    "net.model: light",
    "net.tick: 3",
    "net.model: light, net.tick: 3",
    "net.routing: table",
    "net.wraps: true, net.routing: adaptive",
    "net.interface.queue: 1",
};

START_TEST(messages_arrive_whole_and_in_order)
{
    char yaml[1024];
    chip(yaml, FABRICS[_i], "c.count: 200");
    struct run run = run_whole(yaml, (struct rung_options){.threads = 1});
    struct run other = run_whole(yaml, (struct rung_options){.threads = 3, .lockstep = true});
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_DRAINED);
    ck_assert_uint_eq(run_counter(&run, "test.client", "received"), 3600);
    ck_assert_uint_eq(run_counter(&run, "test.client", "overtaken"), 0);
    ck_assert_uint_eq(run_counter(&run, "noc.interface", "flits_received"),
                      UINT64_C(1800) * (5 + 1));
    ck_assert_uint_eq(run_histogram(&run, "noc.interface", "latency").sum,
                      run_histogram(&other, "noc.interface", "latency").sum);
    run_finish(&run);
    run_finish(&other);
}
END_TEST

START_TEST(unordered_messages_overtake)
{
    char yaml[1024];
    struct run run = run_whole(chip(yaml, "net.ordered: false", "c.count: 200"),
                               (struct rung_options){.threads = 1});
    ck_assert_uint_eq(run_counter(&run, "test.client", "received"), 3600);
    ck_assert_uint_gt(run_counter(&run, "test.client", "overtaken"), 0);
    run_finish(&run);
}
END_TEST

/* Five routers of 4 ticks, four wires, 3 ticks at the ends, and 4 flits after the head. */
START_TEST(a_lone_message_takes_the_sum_of_its_stages)
{
    char yaml[1024];
    struct run run = run_whole(chip(yaml, FABRICS[_i], "'c[0].count': 1, 'c[0].target': 17"),
                               (struct rung_options){.threads = 1});
    ck_assert_uint_eq(run_counter(&run, "c[17]", "received"), 1);
    ck_assert_uint_eq(run_histogram(&run, "noc.interface", "latency").sum, _i < 2 ? 31 : 93);
    run_finish(&run);
}
END_TEST

/* Clients 0 and 1 share an interface and a path, and so do their targets. */
START_TEST(a_blocked_virtual_network_holds_up_no_other)
{
    char yaml[1024];
    chip(yaml, FABRICS[_i],
         "'c[i < 2].count': 500, 'c[i].target': 16 + i, 'c[i].network': i, 'c[16].is_deaf': true");
    struct run run = run_whole(yaml, (struct rung_options){.threads = 1});
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_DEADLOCK);
    ck_assert_uint_eq(run_counter(&run, "c[17]", "received"), 500);
    /* Only flit routers push back as far as the sender. */
    uint64_t sent = run_counter(&run, "noc.interface", "messages_sent");
    ck_assert(_i ? sent == 1000 : sent < 550);
    run_finish(&run);
}
END_TEST

static const char *const MISTAKES[][2] = {
    {"net.payload: 24", "the messages of c[0].net need a `payload` of 32, not 24"},
    {"c.target: 18", "a message is for address 18, and the last is 17"},
    {"c.network: 3", "a message is for virtual network 3, but `networks` is 3"},
};

START_TEST(a_mistake_is_named)
{
    char yaml[1024];
    struct rung_error error = run_to_failure(chip(yaml, MISTAKES[_i][0], "c.count: 1"),
                                             (struct rung_options){.threads = 1});
    assert_contains(error.text, MISTAKES[_i][1]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, messages_arrive_whole_and_in_order, 0,
                        sizeof FABRICS / sizeof *FABRICS);
    tcase_add_test(tests, unordered_messages_overtake);
    tcase_add_loop_test(tests, a_lone_message_takes_the_sum_of_its_stages, 0, 4);
    tcase_add_loop_test(tests, a_blocked_virtual_network_holds_up_no_other, 0, 2);
    tcase_add_loop_test(tests, a_mistake_is_named, 0, 3);
}
