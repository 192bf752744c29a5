/* Each format of memory trace, and what is no trace. */
#include "recorder.h"

static struct text player(const char *trace, const char *settings)
{
    write_file("t.trace", trace);
    return on_recorder(text_of("type: mem.trace, file: t.trace, %s", settings).bytes);
}

static const struct {
    const char *trace, *settings, *requests;
} readable[] = {
    {"0x2000D5C0 READ 30\n0x1FF96FC0  WRITE   160\n", "", "30 load 2000d5c0, 160 store 1ff96fc0"},
    {"10 P_MEM_WR 5\n20 BOFF 5\n30 ifetch 2\n40 write 9", "",
     "5 store 10, 6 store 20, 7 load 30, 9 store 40"},
    {"0x40 READ 3\n0x80 READ 4\n", "frequency: 400MHz", "8 load 40, 10 load 80"},
    {"0x12345680 R\n0xffffffffffffffc0 W\n", "", "0 load 12345680, 1 store ffffffffffffffc0"},
    {"LD 0x40\nST 128\n", "", "0 load 40, 1 store 80"},
    {"3 64\n2 128 0x100\n0 192\n", "", "3 load 40, 6 load 80, 7 store 100, 8 load c0"},
    /* A stall puts off the instructions behind it. */
    {"0 64\n0 128\n10 192\n", "gap: 5", "0 load 40, 5 load 80, 16 load c0"},
    {"\xef\xbb\xbf# address op\r\n\r\n  0X40\tr # first\r\n80 w\r\n\r\n", "",
     "0 load 40, 1 store 80"},
    {"40 R\n80 R\nc0 R\n", "requests: 2", "0 load 40, 1 load 80"},
    {"40 R\n80 R\n", "requests: 1000", "0 load 40, 1 load 80"},
};

START_TEST(each_format_is_replayed_once)
{
    struct run run = run_whole(player(readable[_i].trace, readable[_i].settings).bytes, SERIAL);
    ck_assert_str_eq(recorded_text(&run).bytes, readable[_i].requests);
    ck_assert_uint_eq(run_histogram(&run, "client", "latency").count, recorded_count(&run));
    run_finish(&run);
}
END_TEST

static const struct {
    const char *trace, *message;
} unreadable[] = {
    {"0x40 READ 1\n0x80 WRIET 2\n",
     "t.trace:2:6: unknown operation 'WRIET'; did you mean 'WRITE'?"},
    {"LOAD 0x40\n", "t.trace:1:1: unknown operation 'LOAD'"},
    {"0x40 READ 1\n0x80 WRITE",
     "t.trace:2:1: too few words for DRAMsim3's 'address operation cycle'"},
    {"0x40 R\n0x80 W 7\n", "t.trace:2:8: too many words for Ramulator's 'address operation'"},
    {"0x40 R\n0x8g W\n", "t.trace:2:1: '0x8g' is not a hexadecimal address of at most 64 bits"},
    {"0x40 R\n0x W\n", "'0x' is not a hexadecimal address"},
    {"0x40 R\n0x10000000000000000 W\n", "is not a hexadecimal address of at most 64 bits"},
    {"0x40 READ -1\n", "t.trace:1:11: the cycle '-1' is not a whole number"},
    {"0x40 READ 2.000\n", "t.trace:1:11: the cycle '2.000' is not a whole number"},
    {"0x40 READ 18446744073709551615\n", "t.trace:1:1: the request lies beyond cycle 2^61"},
    {"3 12e3\n", "t.trace:1:3: the address '12e3' is not decimal, and has no 0x"},
    {"address,operation\n", "t.trace:1:1: this is no memory trace: expected a line such as"},
    {"# nothing\n", "t.trace: byte 10: the trace ends without any request"},
    {"", "empty"},
};

START_TEST(a_bad_trace_is_refused_with_its_place)
{
    assert_contains(run_to_failure(player(unreadable[_i].trace, "").bytes, SERIAL).text,
                    unreadable[_i].message);
}
END_TEST

START_TEST(a_late_bad_line_is_bad_input_unless_it_is_never_sent)
{
    write_file("t.trace", "0x40 R\n0x80 R\n0xc0 X\n");
    write_file("t.yaml",
               "units: {core: {type: mem.trace, file: t.trace}, memory: {type: mem.fixed}}\n"
               "links: ['core.port <-> memory.up[0]']\n");
    struct process process = RUNG(_i ? "check" : "run", "t.yaml");
    ck_assert_int_eq(process.status, 2);
    assert_contains(process.err, "t.trace:3:6: unknown operation 'X'");
    process_finish(&process);
    process = RUNG("run", "t.yaml", "--set", "core.requests=2");
    ck_assert_int_eq(process.status, 0);
    process_finish(&process);
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_loop_test(tests, each_format_is_replayed_once, 0, LENGTH(readable));
    tcase_add_loop_test(tests, a_bad_trace_is_refused_with_its_place, 0, LENGTH(unreadable));
    tcase_add_loop_test(tests, a_late_bad_line_is_bad_input_unless_it_is_never_sent, 0, 2);
}
