/* Networks of other shapes, and those that are refused. */
#include "support/command.h"
#include "support/run.h"
#include "support/suite.h"

#include <stdlib.h>
#include <string.h>

static const struct rung_options SERIAL = {.threads = 1};

/* A hypercube of 16 routers with two terminals each. */
#define HYPERCUBE(router)                                                          \
    "units:\n"                                                                     \
    "  r[i < 16]: {routing: table, " router "}\n"                                  \
    "  t[i < 32]: {type: noc.terminal, load: 1, packets: 100, traffic: bitcomp}\n" \
    "links:\n"                                                                     \
    "  - t[i].port <-> r[i // 2].link[4 + i % 2]\n"                                \
    "  - link: r[i].link[d] <-> r[xor(i, 1 << d)].link[d]\n"                       \
    "    for: d < 4\n"                                                             \
    "    where: i & (1 << d) == 0\n"

/* Up and then down is a shortest path in a hypercube: clear bits, then set them. */
START_TEST(a_table_routes_any_graph)
{
    struct run run = run_whole(_i ? HYPERCUBE("type: noc.light_router")
                                  : HYPERCUBE("type: noc.router, vcs: 1, buffer: 2"),
                               SERIAL);
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_DRAINED);
    struct rung_distribution hops = run_histogram(&run, "noc.terminal", "hops");
    ck_assert_uint_eq(hops.count, 3200);
    ck_assert_uint_eq(hops.sum, UINT64_C(5) * 3200);
    run_finish(&run);
}
END_TEST

#define MESH(settings) "set: {" settings "}\n"
#define PAIR(link)                       \
    "units:\n"                           \
    "  r[i < 2]: {type: noc.router}\n"   \
    "  t[i < 2]: {type: noc.terminal}\n" \
    "links:\n"                           \
    "  - t[i].port <-> r[i].local\n" link

static const char *const REFUSED[][2] = {
    {MESH("wraps: true, vcs: 1"), "dimension-order routing on a torus or ring can deadlock with "
                                  "fewer than 2 virtual channels, and `vcs` is 1"},
    {MESH("routing: adaptive, vcs: 1"),
     "adaptive routing on a mesh can deadlock with fewer than 2"},
    {MESH("routing: adaptive, wraps: true, vcs: 2"), "can deadlock with fewer than 3"},
    {MESH("net.networks: 3, vcs: 22"), "3 virtual networks of 22 virtual channels are more than"},
    {MESH("'net.router[0, 1].buffer': 2"), "`buffer` differs from that of its neighbour"},
    {MESH("'net.router[0, 1].period': 2"), "its period differs from that of its neighbour"},
    {MESH("net.payload: 8"), "terminals carry no payload"},
    {PAIR(""), "its routers reach only 1 of the 2 terminals"},
    {PAIR("  - r[0].east <-> r[1].south\n"),
     "port 'east' is not wired as in a full mesh, torus or ring; any other graph needs `routing: "
     "table`"},
    {PAIR("  - r[0].link[0] <-> r[1].link[0]\n"), "port 'link' is not wired as in a full mesh"},
    {PAIR("  - {link: 'r[0].east <-> r[1].west', capacity: 1}\n"),
     "the link to r[1] needs width 1 and a capacity of at least 2"},
    {PAIR("  - r[0].east <-> r[1].west\n  - r[0].link[0] <-> r[0].link[59]\n"),
     "has 60 `link` ports, and the limit is 59"},
    {"units: {a: {type: noc.terminal}, b: {type: noc.terminal}}\nlinks: [a.port <-> b.port]",
     "a: its port must lead to a router"},
};

START_TEST(a_network_that_cannot_work_is_refused)
{
    char yaml[1024];
    if (strncmp(REFUSED[_i][0], "set:", strlen("set:")) == 0)
        (void)snprintf(yaml, sizeof yaml, "include: %s/topologies/mesh.yaml\n%s",
                       getenv("RUNG_SOURCE"), REFUSED[_i][0]);
    else
        (void)snprintf(yaml, sizeof yaml, "%s", REFUSED[_i][0]);
    struct rung_error error = run_to_failure(yaml, SERIAL);
    ck_assert_int_eq(error.kind, RUNG_ERROR_INPUT);
    assert_contains(error.text, REFUSED[_i][1]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_table_routes_any_graph, 0, 2);
    tcase_add_loop_test(tests, a_network_that_cannot_work_is_refused, 0,
                        sizeof REFUSED / sizeof *REFUSED);
}
