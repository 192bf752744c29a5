/* The four formats of a replay file, as people save them and as they go wrong. */
#include "fixture.h"
#include "flows/flows.h"

#include <inttypes.h>
#include <string.h>
#include <unistd.h>

/* Each flow as `cycle:source>destination:bytes`, `?trigger*signals` and `!signal`; or the error. */
static struct path describe(const char *path)
{
    struct path text = {0};
    struct rung_error error = {0};
    struct rung_flows *flows = rung_flows_open(path, (struct rung_network){12, 2e9}, &error);
    FILE *file = fmemopen(text.text, sizeof text.text, "w");
    for (struct rung_flow flow; flows && rung_flows_next(flows, &flow, &error) == RUNG_READ_OK;) {
        fprintf(file, "%" PRIu64 ":%u>%u:%" PRIu64, flow.cycle, flow.source, flow.destination,
                flow.bytes);
        if (flow.signals_needed)
            fprintf(file, "?%u*%u", flow.trigger, flow.signals_needed);
        for (uint32_t i = 0; i < flow.signal_count; i++)
            fprintf(file, "!%u", flow.signals[i]);
        fputc(' ', file);
    }
    if (flows && rung_flows_lines_skipped(flows))
        fprintf(file, "skipped %" PRIu64, rung_flows_lines_skipped(flows));
    fclose(file);
    rung_flows_close(flows);
    if (error.kind != RUNG_ERROR_NONE)
        snprintf(text.text, sizeof text.text, "%s", error.text);
    return text;
}

static const char *const SAME_CSV[] = {
    "cycle,source,destination,bytes\n5,1,2,64\n3,0,11,2000\n",
    "\xef\xbb\xbf"
    "Cycle;Source;Destination;Bytes\r\n5;1;2;64\r\n;;;\r\n\r\n3;0;11;2000",
    "BYTES\tDST\tnote\tSRC\tCYCLE\n64\t2\t\t1\t5\n2000\t11\ta, b\t0\t3\n",
    "Packets by source and destination, run 7\n,,,\n\ncycle,source,destination,bytes,\n"
    "5,1,2,64,\n3,0,11,2000,\n",
    "sep=;\n\"cycle\";\"source\";\"destination\";\"bytes\";\"note\"\n"
    "\"5\";\"1\";\"2\";\"64\";\"say \"\"a;b\"\"\"\n3;0;11;2000\n",
    " cycle , source , destination , bytes \n 5 , 1 , 2 , 64\xc2\xa0\n# a remark\n3.0,0,11,2E+03\n",
    ",cycle,source,destination,bytes\n0,5,1,2,64\n1,3,0,11,2000\n",
    "cycle  source  destination  bytes\n    5       1            2     64\n3 0 11 2000 \n",
    "5,1,2,64\n3,0,11,2000\n",
    "# source,cycle,destination,bytes\n1,5,2,6.400000000000000000e+01\n0,3,11,2000\n",
};

START_TEST(a_csv_reads_the_same_however_it_was_saved)
{
    write_file("f", SAME_CSV[_i]);
    ck_assert_str_eq(describe("f").text, "5:1>2:64 3:0>11:2000 ");
}
END_TEST

#define HEADER "cycle,source,destination,bytes\n"
#define NOT_WHOLE " must be a whole number without sign or separators, not "
#define MATRIX "Nodes 8\nConnections 1\n"

static const struct {
    const char *text, *outcome;
} CASES[] = {
    {HEADER "0,1,12,64\n", "f:2:5: destination 12 is out of range: the nodes are 0 to 11"},
    {HEADER "0,1,2,64\n1,1,", "f:3:5: the destination is missing"},
    {HEADER "0,1,2\n", "f:2:1: the size is missing"},
    {HEADER "0,1,2,0\n", "f:2:7: the size must be at least 1 byte"},
    {HEADER "-1,1,2,8\n", "f:2:1: the cycle" NOT_WHOLE "'-1'"},
    {HEADER "0,1,2,1.000\n", "f:2:7: the size" NOT_WHOLE "'1.000'"},
    {HEADER "0,1,2,\"1,500\"\n", "f:2:8: the size" NOT_WHOLE "'1,500'"},
    {HEADER "0,1,2,1,500\n", "f:2:9: the row has more than 4 fields"},
    {HEADER "0,1,2,1e16\n", "f:2:7: the size may be 1125899906842624 at most"},
    {HEADER "0,1,2,8\nTotal,,,8\n", "f:3:1: the cycle" NOT_WHOLE "'Total'"},
    {HEADER "#N/A,1,2,8\n0,1,2,8\n", "f:2:1: the cycle" NOT_WHOLE "'#N/A'"},
    {"cycle,src,dst,size,note\n0,1,2,8,\"was\n3,4,5,6,before\"\n",
     "f:2:9: this quote is not closed; a field cannot span lines"},
    {HEADER, "f:1:1: no row follows the header"},
    {"time,source,destination,bytes\n0,1,2,8\n", "f:1:1: the header has no column 'cycle'"},
    {"cycle,src,source,dst,size\n", "f:1:1: the header has two columns for 'source'"},
    {"a,b,c,d\n0,1,2,8\n", "f:2:1: found no CSV header with cycle, source, destination and bytes, "
                           "and this is no netrace, htsim or HPCC file"},

    {"2\n2 1 3 100 4294967297 2.0000000001\n0 4 3 100 9 1e-6\n5 6 3 100 9 0\n\nFirst line: n\n",
     "4000000001:2>1:4294967297 2000:0>4:9 skipped 2"},
    {"3\n2 1 3 100 8 0\n", "f:2:1: the file ends after 1 of the 3 flows that it declares"},
    {"1\n2 1 3 100 8\n", "f:2:1: an HPCC flow has six fields: source, destination, priority group, "
                         "port, bytes and start in seconds"},
    {"1\n2 1 3 100 8 1e10\n", "f:2:13: the start lies past the last possible cycle"},

    {"# by a script\nNodes 8\nConnections 5\nTriggers 3\n"
     "0->1 id 1 start 1500 size 10 send_done_trigger 7 recv_done_trigger 9 prio 3\n"
     "trigger id 7 multishot\n1->2 id 2 trigger 7 size 20\n2->3 id 3 trigger 7 size 30\n"
     "3->4 id 4 trigger 9 size 40\n4->5 id 5 trigger 4 size 50\n"
     "trigger id 9 barrier count 3\ntrigger id 4 oneshot\n",
     "3:0>1:10!7!9 0:1>2:20?7*1 0:2>3:30?7*2 0:3>4:40?9*3 0:4>5:50?4*1 "},
    {MATRIX, "f:2:1: the header says 'Connections 1', but the file has 0"},
    {MATRIX "0->9 start 0 size 1\n",
     "f:3:4: destination 9 is out of range: the header says 'Nodes 8'"},
    {MATRIX "0->1 start 0 size", "f:3:14: 'size' has no value"},
    {MATRIX "0->1 size 5\n", "f:3:1: a flow needs either a start or a trigger"},
    {MATRIX "0->1 id 1 trigger 3 size 5\n", "f:3:19: trigger 3 is not defined"},
    {MATRIX "0->1 start 0 sise 5\n", "f:3:14: a flow has no use for 'sise'"},
    {MATRIX "trigger id 1 barrier\n", "f:3:1: a barrier needs a count above 0"},
    {MATRIX "trigger id 1 oneshot\ntrigger id 1 oneshot\n", "f:4:1: trigger 1 is defined twice"},
    {MATRIX "failure switch_type AGG switch_id 0 link_id 0\n",
     "f:3:1: failures are not modelled; leave the link out of the topology"},
};

START_TEST(a_text_file_gives_its_flows_or_the_place_of_its_fault)
{
    write_file("f", CASES[_i].text);
    ck_assert_str_eq(describe("f").text, CASES[_i].outcome);
    write_packed("f", "gzip", "raw", CASES[_i].text, strlen(CASES[_i].text));
    ck_assert_str_eq(describe("f").text, CASES[_i].outcome);
}
END_TEST

static const struct netrace_packet TRACE[] = {
    {4, 0, 1, 0, 1, 2, {2, 3}},
    {6, 1, 2, 5, 5, 1, {2}},
    {6, 2, 30, 1, 0, 0, {0}},
    {UINT64_C(1) << 33, 3, 29, 11, 2, 0, {0}},
};

START_TEST(netrace_turns_dependants_into_triggers)
{
    write_netrace("f", TRACE, 4, 4);
    ck_assert_str_eq(describe("f").text,
                     "4:0>1:8!2!3 6:5>5:72!2 6:1>0:72?2*2 8589934592:11>2:8?3*1 ");
}
END_TEST

START_TEST(netrace_faults_have_a_byte_offset)
{
    write_netrace("f", TRACE, 3, 4);
    ck_assert_str_eq(describe("f").text,
                     "f: byte 174: the file ends after 3 of the 4 packets that it declares");
    write_netrace("f", TRACE, 4, 3);
    ck_assert_str_eq(describe("f").text,
                     "f: byte 174: the file goes on after the 3 packets that it declares");
    write_netrace("f", &(struct netrace_packet){.type = 7}, 1, 1);
    ck_assert_str_eq(describe("f").text, "f: byte 115: netrace has no packet type 7");
    write_netrace("f", &(struct netrace_packet){.type = 1, .destination = 12}, 1, 1);
    ck_assert_str_eq(describe("f").text, "f: byte 117: node 12 is out of range: the trace has 16 "
                                         "nodes and the network 12");
    write_netrace("f", &(struct netrace_packet){.id = 5, .type = 1, .waiter_count = 1}, 1, 1);
    ck_assert_str_eq(describe("f").text,
                     "f: byte 120: packet 0 is no later than packet 5, for which it waits");
}
END_TEST

START_TEST(no_part_of_a_netrace_passes_for_the_whole)
{
    write_netrace("f", TRACE, 4, 4);
    for (off_t length = NETRACE_FIRST_PACKET + 4 * 21 + 3 * 4; length-- > 0;) {
        ck_assert_int_eq(truncate("f", length), 0);
        assert_contains(describe("f").text, "f: byte ");
    }
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_loop_test(tests, a_csv_reads_the_same_however_it_was_saved, 0, LENGTH(SAME_CSV));
    tcase_add_loop_test(tests, a_text_file_gives_its_flows_or_the_place_of_its_fault, 0,
                        LENGTH(CASES));
    tcase_add_test(tests, netrace_turns_dependants_into_triggers);
    tcase_add_test(tests, netrace_faults_have_a_byte_offset);
    tcase_add_test(tests, no_part_of_a_netrace_passes_for_the_whole);
}
