/* Traces and logs through the command. A VCD is judged by what GTKWave's own tools make of it. */
#include "subjects.h"

#include <spawn.h>
#include <sys/wait.h>

#define TALKERS                                                               \
    SUBJECTS "modules:\n"                                                     \
             "  tile:\n"                                                      \
             "    units: {a: {type: test.talker}, ab: {type: test.talker}}\n" \
             "    links: [a.out -> ab.in, ab.out -> a.in]\n"                  \
             "units:\n"                                                       \
             "  a: {type: test.talker}\n"                                     \
             "  t[x < 2, y < 2]: {type: tile}\n"                              \
             "links: [a.out -> a.in]\n"

static void run_tool(const char *const *words)
{
    pid_t tool;
    int status;
    ck_assert_msg(posix_spawnp(&tool, words[0], NULL, NULL, (char *const *)words, environ) == 0,
                  "%s is missing; it comes with GTKWave", words[0]);
    ck_assert_int_eq(waitpid(tool, &status, 0), tool);
    ck_assert_int_eq(status, 0);
}

/* The code of the variable at a path such as "dst.in.taken". */
static void find_code(FILE *vcd, const char *wanted, char code[64])
{
    char path[512] = "";
    for (char line[512], name[128]; fgets(line, sizeof line, vcd);) {
        size_t length = strlen(path);
        if (sscanf(line, "$scope module %127s", name) == 1)
            (void)snprintf(path + length, sizeof path - length, ".%s", name);
        else if (strncmp(line, "$upscope", strlen("$upscope")) == 0)
            *strrchr(path, '.') = '\0';
        else if (sscanf(line, "$var %*s %*s %63s %127s", code, name) == 2 && length &&
                 strncmp(wanted, path + 1, length - 1) == 0 && wanted[length - 1] == '.' &&
                 strcmp(wanted + length, name) == 0)
            return;
    }
    ck_abort_msg("there is no variable %s", wanted);
}

/* `expected` lists changes as "time=value ". */
static void assert_wave(const char *variable, const char *expected)
{
    run_tool(WORDS("vcd2fst", "out.vcd", "out.fst"));
    run_tool(WORDS("fst2vcd", "-f", "out.fst", "-o", "back.vcd"));
    FILE *vcd = fopen("back.vcd", "re");
    char wanted[64];
    find_code(vcd, variable, wanted);
    char changes[1024] = "";
    FILE *text = fmemopen(changes, sizeof changes, "w");
    unsigned long time = 0;
    for (char line[512], value[256], code[64]; fgets(line, sizeof line, vcd);) {
        if (line[0] == '#')
            time = strtoul(line + 1, NULL, 10);
        bool is_bit = line[0] == '0' || line[0] == '1';
        if (sscanf(line, is_bit ? "%1s%63s" : "%*1[brs]%255s %63s", value, code) != 2 ||
            strcmp(code, wanted) != 0 || strspn(value, "x") == strlen(value) ||
            strcmp(value, "nan") == 0)
            continue;
        if (line[0] == 'b')
            (void)fprintf(text, "%lu=%llu ", time, strtoull(value, NULL, 2));
        else
            (void)fprintf(text, "%lu=%s ", time, value);
    }
    (void)fclose(text);
    (void)fclose(vcd);
    ck_assert_str_eq(changes, expected);
}

/* The last relay sends in cycles 2, 3 and 4, and the sink takes in 3, 7 and 11. */
START_TEST(gtkwave_sees_sends_takes_and_what_links_hold)
{
    assert_done(RUNG("run", "chain.yaml", "--set", "messages=3", "--set", "dst.every=4", "--trace",
                     "out.vcd"));
    assert_wave("src.out.sent", "0=0 0=1 3=0 ");
    assert_wave("src.out.sent_stamp", "0=0 1=1 2=2 ");
    assert_wave("dst.in.taken", "0=0 3=1 4=0 7=1 8=0 11=1 12=0 ");
    assert_wave("dst.in.taken_stamp", "3=0 7=1 11=2 ");
    assert_wave("dst.in.incoming", "0=0 2=1 4=2 7=1 11=0 ");
    assert_wave("mid[1].out.outgoing", "0=0 2=1 4=2 7=1 11=0 ");
}
END_TEST

START_TEST(a_range_starts_with_what_links_hold_even_after_a_checkpoint)
{
    assert_done(RUNG("run", "chain.yaml", "--set", "messages=3", "--set", "dst.every=4", "--trace",
                     "out.vcd", "--trace-from", "5", "--trace-to", "11", "--trace-units", "dst",
                     "--checkpoint", "saved", "--checkpoint-at", "5"));
    assert_wave("dst.in.incoming", "5=2 7=1 ");
    assert_wave("dst.in.taken", "5=0 7=1 8=0 ");
    char *whole = read_file("out.vcd");
    ck_assert_ptr_null(strstr(whole, "mid"));
    assert_done(RUNG("resume", "saved", "--trace", "resumed.vcd", "--trace-to", "11",
                     "--trace-units", "dst", "--threads", "3"));
    assert_file("resumed.vcd", whole);
    free(whole);
}
END_TEST

START_TEST(gtkwave_sees_every_kind_of_field_and_any_text)
{
    write_file("talk.yaml", TALKERS);
    assert_done(RUNG("run", "talk.yaml", "--trace", "out.vcd", "--set", "a.text=$end #5\\"));
    assert_wave("t[1,0].ab.in.taken_is_odd", "1=0 11=1 ");
    assert_wave("t[1,0].ab.in.taken_half", "1=0 11=0.5 ");
    assert_wave("t[1,0].a.out.sent_minus", "0=0 10=4294967295 ");
    assert_wave("a.out.sent_bytes_1_", "0=7 10=7 ");
    assert_wave("a.log", "0=ready\\0401 0=$end\\040#5\\\\\\0400 10=$end\\040#5\\\\\\0401 ");
}
END_TEST

START_TEST(gtkwave_and_spreadsheets_see_awkward_names)
{
    write_file("names.yaml",
               "units: {größe: {type: basic.source, count: 1}, 出口-a: {type: basic.sink}}\n"
               "links: [größe.out -> 出口-a.in]\n");
    assert_done(RUNG("run", "names.yaml", "--trace", "out.vcd", "--sample", "5"));
    assert_wave("größe.out.sent", "0=0 0=1 1=0 ");
    assert_wave("出口-a.in.taken_stamp", "1=0 ");
    assert_file_has("samples.csv", ",größe.sent,出口-a.received,");
}
END_TEST

START_TEST(padding_never_reaches_a_trace)
{
    const char *name = _i ? "out.json" : "out.vcd";
    write_file("talk.yaml", TALKERS);
    assert_done(RUNG("run", "talk.yaml", "--trace", name, "--threads", "1"));
    char *first = read_file(name);
    assert_done(
        RUNG("run", "talk.yaml", "--trace", name, "--threads", "4", "--partition", "random"));
    char *second = read_file(name);
    ck_assert(strcmp(first, second) == 0);
    free(first);
    free(second);
}
END_TEST

START_TEST(chrome_gets_slices_flows_counters_and_lines)
{
    write_file("talk.yaml", TALKERS);
    assert_done(RUNG("run", "talk.yaml", "--trace", "out.json", "--trace-units", "a",
                     "--trace-from", "10", "--set", "a.text=\"say \\\"hi\\\"\\n</script>\""));
    json_t *trace = read_result("out.json");
    json_array_remove(member_at(trace, "traceEvents"), 0);
#define FIELDS "\"args\":{\"is_odd\":true,\"half\":0.5,\"minus\":-1,\"bytes[1]\":7}"
#define EVENT(phase, time) "{\"pid\":1,\"tid\":2,\"ph\":\"" phase "\",\"ts\":" time ",\"name\":"
    /* clang-format off */
    assert_member(trace, "traceEvents", "["
        EVENT("M", "0") "\"thread_name\",\"args\":{\"name\":\"a\"}},"
        EVENT("X", "10") "\"send out\",\"dur\":1,\"cat\":\"mixed\"," FIELDS
            ",\"bind_id\":\"0x20000000001\",\"flow_out\":true},"
        EVENT("C", "10") "\"a.out\",\"args\":{\"outgoing\":1}},"
        EVENT("i", "10") "\"\\\"say \\\\\\\"hi\\\\\\\"\\\\n</script>\\\" 1\",\"cat\":\"log\"},"
        EVENT("X", "11") "\"take in\",\"dur\":1,\"cat\":\"mixed\"," FIELDS
            ",\"bind_id\":\"0x20000000001\",\"flow_in\":true},"
        EVENT("C", "11") "\"a.out\",\"args\":{\"outgoing\":0}}]");
    /* clang-format on */
    json_decref(trace);
}
END_TEST

START_TEST(a_log_has_a_line_for_each_call_and_costs_nothing_when_off)
{
    write_file("talk.yaml", SUBJECTS "units:\n"
                                     "  z: {type: test.talker, text: \"one\\ntwo\\e[2J\"}\n"
                                     "  a: {type: test.talker, count: 1}\n"
                                     "links: [a.out -> z.in, z.out -> a.in]\n");
    assert_done(RUNG("run", "talk.yaml", "--log", "out.log", "--threads", "2"));
    assert_file("out.log", "0 z: ready 1\n0 a: ready 1\n0 z: one\\012two\\033[2J 0\n0 a: sent 0\n"
                           "10 z: one\\012two\\033[2J 1\n");
    json_t *result = printed_result(RUNG("run", "talk.yaml", "--json", "-"));
    assert_member(result, "totals/test.talker/evaluated", "0");
    json_decref(result);
}
END_TEST

static const struct {
    const char *pattern, *units;
} choices[] = {
    {"a", "a "},
    {"t[1, 0]", "t[1,0].a t[1,0].ab "},
    {"t[*,1].a", "t[0,1].a t[1,1].a "},
    {"t[0,*].*b", "t[0,0].ab t[0,1].ab "},
    {"t.a", "t[0,0].a t[0,1].a t[1,0].a t[1,1].a "},
    {"**.a", "a t[0,0].a t[0,1].a t[1,0].a t[1,1].a "},
    {"*[1,1].a*", "t[1,1].a t[1,1].ab "},
};

START_TEST(patterns_choose_units)
{
    write_file("talk.yaml", TALKERS);
    assert_done(RUNG("run", "talk.yaml", "--log", "out.log", "--trace-from", "10", "--trace-units",
                     choices[_i].pattern));
    char expected[512] = "";
    char *end = expected;
    for (const char *unit = choices[_i].units; *unit; unit = strchr(unit, ' ') + 1)
        end += sprintf(end, "10 %.*s: sent 1\n", (int)strcspn(unit, " "), unit);
    assert_file("out.log", expected);
}
END_TEST

/* With a long link the other worker runs on, far past the failure. */
START_TEST(a_run_that_fails_keeps_its_log_up_to_that_cycle)
{
    write_file("talk.yaml", SUBJECTS "units:\n"
                                     "  a: {type: test.talker, count: 9, fails_at: 10}\n"
                                     "  b: {type: test.talker, count: 9}\n"
                                     "links: [a.out -> a.in, b.out -> b.in]\n");
    assert_refused(RUNG("run", "talk.yaml", "--log", "out.log", "--trace-from", "1", "--threads",
                        _i ? "2" : "1"),
                   1, "rung: a, in cycle 10: gave up");
    assert_file("out.log", "10 a: sent 1\n10 b: sent 1\n");
}
END_TEST

static const struct {
    const char *words[5], *message;
} mistakes[] = {
    {{"--trace", "old.vcd", "--trace-units", "mud"},
     "chain.yaml: no unit matches 'mud'; did you mean 'mid'?"},
    {{"--trace", "a.txt"},
     "rung run: 'a.txt' ends in neither .vcd nor .json; rename it or give --trace-format"},
    {{"--trace-to", "5"}, "rung run: --trace-to needs --trace or --log"},
    {{"--sample-file", "a.csv"}, "rung run: --sample-file needs --sample"},
    {{"--log=a", "--trace-from=5", "--trace-to=5"},
     "rung run: --trace-from must be below --trace-to"},
    {{"--log=a", "--trace-from=5", "--cycles=5"}, "rung run: --trace-from must be below --cycles"},
    {{"--trace", "a.json", "--json", "./a.json"},
     "rung run: --json and --trace both write to 'a.json'"},
    {{"--log", "-", "--json", "-"}, "rung run: --json and --log both write to '-'"},
    {{"--sample=1", "--sample-file", "-"},
     "rung run: --sample-file cannot share standard output with the result"},
    {{"--log", "chain.yaml"}, "rung run: 'chain.yaml' is the topology; name another file to write"},
    {{"--trace", "no/a.vcd"}, "no/a.vcd: cannot write: No such file or directory"},
    {{"--watchdog=0", "--watchdog-fails"}, "rung run: --watchdog-fails needs a --watchdog above 0"},
};

START_TEST(a_mistake_is_refused_and_changes_no_file)
{
    write_file("old.vcd", "old");
    size_t files = count_files(".");
    const char *const *words = mistakes[_i].words;
    assert_refused(RUNG("run", "chain.yaml", words[0], words[1], words[2], words[3]), 2,
                   mistakes[_i].message);
    assert_file("old.vcd", "old");
    ck_assert_uint_eq(count_files("."), files);
}
END_TEST

START_TEST(a_full_disk_ends_an_endless_run)
{
    assert_refused(RUNG("run", "ring.yaml", "--trace", "/dev/full", "--trace-format", "vcd"), 1,
                   "rung: cannot write the trace: No space left on device");
}
END_TEST

void add_tests(TCase *tests)
{
    use_subjects(tests);
    tcase_add_test(tests, gtkwave_sees_sends_takes_and_what_links_hold);
    tcase_add_test(tests, a_range_starts_with_what_links_hold_even_after_a_checkpoint);
    tcase_add_test(tests, gtkwave_sees_every_kind_of_field_and_any_text);
    tcase_add_test(tests, gtkwave_and_spreadsheets_see_awkward_names);
    tcase_add_loop_test(tests, padding_never_reaches_a_trace, 0, 2);
    tcase_add_test(tests, chrome_gets_slices_flows_counters_and_lines);
    tcase_add_test(tests, a_log_has_a_line_for_each_call_and_costs_nothing_when_off);
    tcase_add_loop_test(tests, patterns_choose_units, 0, sizeof choices / sizeof choices[0]);
    tcase_add_loop_test(tests, a_run_that_fails_keeps_its_log_up_to_that_cycle, 0, 2);
    tcase_add_loop_test(tests, a_mistake_is_refused_and_changes_no_file, 0,
                        sizeof mistakes / sizeof mistakes[0]);
    tcase_add_test(tests, a_full_disk_ends_an_endless_run);
}
