#include "support/command.h"
#include "support/suite.h"

#include <uchar.h>

#define SEPARABLE "vc_allocator = separable_input_first; sw_allocator = separable_input_first;\n"

static struct process import(const char *config)
{
    write_file("in", config);
    return RUNG("import", "booksim", "in");
}

START_TEST(every_setting_reaches_its_param)
{
    struct process process =
        import("\xef\xbb\xbf// a ring\r\n" SEPARABLE "k = 4; k=\n 5 // last counts\n; n = 1;\r\n"
               "routing_function = dim_order; num_vcs = 6; vc_buf_size = 3; routing_delay = 0;\n"
               "vc_alloc_delay = 2; st_prepare_delay = 3; credit_delay = 7; traffic = tornado;\n"
               "packet_size = 5; injection_rate = 2e-2; internal_speedup = 1; seed = time;");
    ck_assert_str_eq(process.err, "");
    assert_contains(process.out, "params:\n  k: 5\n  rows: 1\n  wraps: true\n  wire_delay: 2\n"
                                 "  routing: dimension_order\n  vcs: 6\n  buffer: 3\n"
                                 "  routing_delay: 0\n  vc_delay: 2\n  crossbar_delay: 4\n"
                                 "  credit_delay: 7\n  traffic: tornado\n  packet_flits: 5\n"
                                 "  load: 0.1\n");
    process_finish(&process);
}
END_TEST

/* In a 2 by 2 mesh every bitcomp packet crosses three routers: 4 * 3 + 2 + 3 cycles. */
START_TEST(the_topology_runs_under_any_name)
{
    const char *name = _i ? "mesh.yaml" : "out.yaml";
    write_file("in",
               SEPARABLE "topology = mesh; k = 2; routing_function = dor; traffic = bitcomp;");
    struct process process = RUNG("import", "booksim", "in", "-o", name);
    ck_assert_int_eq(process.status, 0);
    process_finish(&process);
    process = RUNG("run", name, "--set", "packets=1");
    ck_assert_str_eq(process.err, "");
    assert_contains(process.out, "(min 17, p50 17, p99 17, max 17)");
    process_finish(&process);
}
END_TEST

START_TEST(what_is_not_honoured_is_named)
{
    struct process process = import("routing_function = valiant;\ninput_speedup = 2;\n"
                                    "sw_allocator = wavefront;\ntraffic = hotspot({1,2});\n");
    ck_assert_int_eq(process.status, 0);
    ck_assert_str_eq(
        process.err,
        "in:1:20: cannot honour routing_function = valiant; using dim_order\n"
        "in:4:11: cannot honour traffic = hotspot({1,2}); using uniform\n"
        "in: cannot honour vc_allocator = islip (BookSim's default); using separable_input_first\n"
        "in:3:16: cannot honour sw_allocator = wavefront; using separable_input_first\n"
        "in:2:17: cannot honour input_speedup = 2; using 1\n");
    assert_contains(process.out, "# Not honoured: input_speedup = 2; using 1.\n");
    process_finish(&process);
}
END_TEST

START_TEST(utf_16_is_read_with_and_without_its_mark)
{
    static const char16_t wide[] = u"\ufeffk = 5; // \U0001f600\r\n";
    FILE *file = fopen("in", "we");
    size_t count = sizeof wide / sizeof *wide - 1 - (size_t)_i;
    ck_assert_uint_eq(fwrite(wide + _i, sizeof *wide, count, file), count);
    ck_assert_int_eq(fclose(file), 0);
    struct process process = RUNG("import", "booksim", "in");
    assert_contains(process.out, "params:\n  k: 5\n");
    process_finish(&process);
}
END_TEST

static const char *const REFUSED[][2] = {
    {"// nothing\n", "in: holds no setting"},
    {"k = 4\nn = 2;", "in:1:6: expected ';' after '4'"},
    {"k 4;", "in:1:2: expected '=' after 'k'"},
    {"\rk = ;", "in:2:5: expected a value"},
    {"# k = 4;", "in:1:1: expected a setting's name; comments start with //"},
    {"topology = 'mesh';", "in:1:12: expected a value; BookSim takes no quotes"},
    {"k = \u00a04;",
     "in:1:5: expected a value; found a no-break space (U+00A0); type a plain space"},
    {"num_vc = 4;", "in:1:1: BookSim has no setting 'num_vc'; did you mean 'num_vcs'?"},
    {"topology = fly;", "in:1:12: only a mesh or a torus can be imported, not 'fly'"},
    {"n = 3;", "in:1:5: n must be one number from 1 to 2, not '3'"},
    {"num_vcs = 1;", "in:1:11: num_vcs must be one number from 2 to 64, not '1'"},
    {"k = 2.5;", "in:1:5: k must be a whole number, not '2.5'"},
    {"packet_size = {1,5};",
     "in:1:15: packet_size must be one number from 1 to 65535, not '{1,5}'"},
};

START_TEST(bad_input_is_refused_with_its_place)
{
    assert_refused(import(REFUSED[_i][0]), 2, REFUSED[_i][1]);
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_test(tests, every_setting_reaches_its_param);
    tcase_add_loop_test(tests, the_topology_runs_under_any_name, 0, 2);
    tcase_add_loop_test(tests, utf_16_is_read_with_and_without_its_mark, 0, 2);
    tcase_add_test(tests, what_is_not_honoured_is_named);
    tcase_add_loop_test(tests, bad_input_is_refused_with_its_place, 0,
                        sizeof REFUSED / sizeof *REFUSED);
}
