/* What `rung report` makes of files as they come: saved again, damaged, or with awkward names. */
#include "pages.h"

#include <ctype.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *const inputs[] = {"own.json", "samples.csv", "sweep.csv", "barrier.json",
                                     "scaling.json"};

#define ALL_INPUTS "own.json", "samples.csv", "sweep.csv", "barrier.json", "scaling.json"
#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

static void assert_same_page(char *one, char *other)
{
    ck_assert(strcmp(one, other) == 0);
    free(one);
    free(other);
}

START_TEST(a_sweep_gives_one_page_from_csv_and_from_json)
{
    char *pages[2];
    for (int i = 0; i < 2; i++) {
        struct process sweep = RUNG(
            "sweep", "mesh", "--set=k=2", "--vary=traffic=uniform,transpose", "--vary=load=0.1,0.9",
            "--cycles=300", "--jobs=1", "--format", i ? "json" : "csv", "-o", "table");
        ck_assert_msg(sweep.status == 0, "%s", sweep.err);
        process_finish(&sweep);
        pages[i] = PAGE("table", "--title=Mesh");
    }
    after(pages[0], "<b>noc.terminal.latency.p99</b>");
    assert_same_page(pages[0], pages[1]);
}
END_TEST

START_TEST(an_override_is_shown_without_its_tag)
{
    struct process run =
        RUNG("run", "mesh", "--set=traffic=!!str uniform", "--cycles=9", "--json=a.json");
    ck_assert_msg(run.status == 0, "%s", run.err);
    process_finish(&run);
    char *page = PAGE("a.json");
    assert_contains(page, "traffic=uniform");
    free(page);
}
END_TEST

/* As Windows saves text, and in odd turns as a spreadsheet that parts cells with semicolons. */
static void save_again(const char *path, bool is_utf_16, bool has_semicolons)
{
    char *text = read_file(path);
    FILE *file = fopen(path, "we");
    (void)fputs(is_utf_16 ? "\xff\xfe" : "\xef\xbb\xbf", file);
    bool is_quoted = false;
    for (const char *at = text; *at; at++) {
        is_quoted ^= *at == '"';
        if (*at == '\n')
            (void)fwrite("\r", is_utf_16 ? 2 : 1, 1, file);
        const char bytes[2] = {(char)(has_semicolons && *at == ',' && !is_quoted ? ';' : *at)};
        (void)fwrite(bytes, is_utf_16 ? 2 : 1, 1, file);
    }
    ck_assert_int_eq(fclose(file), 0);
    free(text);
}

START_TEST(files_that_were_saved_again_give_the_same_page)
{
    char *clean = PAGE(ALL_INPUTS);
    for (size_t i = 0; i < LENGTH(inputs); i++)
        save_again(inputs[i], _i / 2, _i % 2 && strstr(inputs[i], ".csv"));
    assert_same_page(clean, PAGE(ALL_INPUTS));
}
END_TEST

static void replace_all(const char *path, const char *old, const char *new)
{
    char *text = read_file(path);
    FILE *file = fopen(path, "we");
    const char *at = text;
    for (const char *found; (found = strstr(at, old)); at = found + strlen(old))
        (void)fprintf(file, "%.*s%s", (int)(found - at), at, new);
    ck_assert(fputs(at, file) >= 0 && fclose(file) == 0);
    free(text);
}

START_TEST(names_stay_text)
{
    static const char *const names[] = {"my.",  "core", "delay",   "base", "ops",  "Spent",
                                        "mine", "n=2",  "drained", "=a",   "mode", "mutex"};
    for (size_t file = 0; file < LENGTH(inputs); file++) {
        for (size_t i = 0; i < LENGTH(names); i++) {
            char awkward[64];
            (void)snprintf(awkward, sizeof awkward, "<x y='&%%s%s>%s",
                           strstr(inputs[file], ".json") ? "\\\"\\u202e\\u0001" : "", names[i]);
            replace_all(inputs[file], names[i], awkward);
        }
    }
    write_json("<x \"\xff.json", RESULT("'totals': {}"));
    char *page = PAGE(ALL_INPUTS, "<x \"\xff.json", "--title", "</title><x");
    after(page, "<title>&#60;/title&#62;&#60;x</title>");
    after(page, "<code>&#60;x &#34;\uFFFD.json</code>");
    after(page, "<b>&#60;x y=&#39;&#38;%s&#34;\uFFFD\uFFFD&#62;delay</b>");
    static const char *const markup[] = {"<x", "y='", "&%", "\xff", "\1", "\x80\xae"};
    for (size_t i = 0; i < LENGTH(markup); i++)
        ck_assert_msg(!strstr(page, markup[i]), "the page has %s", markup[i]);
    free(page);
}
END_TEST

static const struct {
    const char *text, *error;
} faults[] = {
    {"", "bad: the file is empty"},
    {"\x1f\x8b", "bad: the file is compressed; unpack it first"},
    {"cycle,gr\xf6\xdf", "bad:1:9: byte 0xf6 is not UTF-8 text"},
    {"from,to\n1,2\n",
     "bad:1:1: expected JSON, the header of samples ('cycle,measured_cycles,...') "
     "or that of a sweep ('PATH,...,ended,...')"},
    {"cycle,measured_cycles,a.b\n1,1\n", "bad:2:4: the row ends after 2 of 3 columns"},
    {"cycle,measured_cycles\n1,1,2\n", "bad:2:5: the row has more than its 2 columns"},
    {"cycle,measured_cycles\n2,2\n1,1\n", "bad:3:1: cycle 1 follows cycle 2; sort the rows"},
    {"cycle;measured_cycles;a.b\r\n1;1;0,5\r\n",
     "bad:2:5: expected a number for a.b, not '0,5'; write it as in 1234.5"},
    {"k,ended,latency\n1,drained,fast\n", "bad:2:11: expected a number for latency, not 'fast'"},
    {"cycle,measured_cycles\n", "bad:2:1: there are no samples below the header"},
    {"k,ended\n", "bad:2:1: there are no points below the header"},
    {"sep=;\ncycle;measured_cycles\n1.500;1.500\n",
     "bad:3:1: cycle is a whole number; write '1.500' without the point"},
    {"k;ended;cycles\n1;drained;12.000\n",
     "bad:2:11: cycles is a whole number; write '12.000' without the point"},
    {"{\u201ca\u201d: 1}",
     "bad:1:2: not valid JSON: a name in quotes expected; found a curly quote (U+201C); type \""},
    {"cycles,ended,k\n5,drained,1\n",
     "bad:1:1: only the varied paths may stand before 'ended', and not 'cycles'"},
    {"k,ended\n'1,drained\n", "bad:2:1: this quote is never closed"},
    {"{'format': 1,\n 'totals': {}", "bad:2:14: the file is cut short: ',' or '}' expected"},
    {"{'format': 1,}", "bad:1:14: not valid JSON: a name in quotes expected"},
    {"{'a': [1,\n  x]}", "bad:2:3: not valid JSON: invalid token near 'x'"},
    {"{'a': 1, 'a': 2}", "bad:1:14: not valid JSON: 'a' is given twice"},
    {"{}\n{}", "bad:2:1: not valid JSON: end of file expected"},
    {"{'format': 1, 'kind': 'comparison', 'units': []}",
     "bad: this JSON is no result, sweep or output of 'rung bench'"},
    {"{'traceEvents': []}", "bad: this JSON is no result, sweep or output of 'rung bench'"},
    {"{'format': 2, 'kind': 'sweep', 'points': []}", "bad: format: this Rung reads only format 1"},
    {"{'format': 1, 'kind': 'sweep', 'points': [{'values': {}}]}",
     "bad: points/0/ended: is missing"},
    {"{'format': 1, 'kind': 'barrier', 'rows': [{'barrier': 'a', 'workers': 'two'}]}",
     "bad: rows/0/workers: must be a number"},
    {RESULT("'totals': {'t': {'n': []}}"), "bad: totals/t/n: must be a number"},
    {RESULT("'totals': {}, 'units': {'a[0]': {}}"), "bad: units/a[0]/type: is missing"},
};

START_TEST(a_bad_file_is_named_and_the_old_page_stays)
{
    write_json("bad", faults[_i].text);
    write_file("report.html", "old");
    size_t count = count_files(".");
    assert_refused(RUNG("report", "own.json", "bad"), 2, faults[_i].error);
    char *page = read_file("report.html");
    ck_assert_str_eq(page, "old");
    ck_assert_uint_eq(count_files("."), count);
    free(page);
}
END_TEST

START_TEST(bad_paths_are_refused)
{
    assert_refused(RUNG("report", "none"), 2, "none: cannot open: No such file or directory");
    assert_refused(RUNG("report", "."), 2, ".: cannot read: Is a directory");
    write_file("huge", "{");
    ck_assert_int_eq(truncate("huge", 1L << 31), 0);
    assert_refused(RUNG("report", "huge"), 2, "huge: the file is over the limit of 2 GiB");
    assert_refused(RUNG("report", "/dev/zero"), 2, "/dev/zero:1:1: byte 0x00 is not UTF-8 text");
    assert_refused(RUNG("report", "own.json", "sweep.csv", "-o", "./sweep.csv"), 2,
                   "rung report: './sweep.csv' is an input; name another file to write");
    struct process run = RUNG("report", "own.json", "-o", "/dev/full");
    ck_assert_int_eq(run.status, 1);
    assert_contains(run.err, "No space left on device");
    process_finish(&run);
}
END_TEST

START_TEST(files_of_one_name_go_by_their_folders)
{
    ck_assert(mkdir("runs", 0700) == 0 && mkdir("runs/a", 0700) == 0 &&
              mkdir("runs/ab", 0700) == 0);
    write_json("runs/a/r.json", RESULT("'totals': {}"));
    write_json("runs/ab/r.json", RESULT("'totals': {}"));
    assert_prints(RUNG("report", "runs/a/r.json", "runs/ab/r.json"), "Wrote report.html\n");
    char *page = read_file("report.html");
    after(after(page, "</i>a/r.json</th>"), "</i>ab/r.json</th>");
    free(page);
}
END_TEST

/* Each number in turn becomes an extreme one. */
START_TEST(no_number_breaks_a_chart)
{
    static const char *const extremes[] = {"0",    "-1",         "1e308", "1e-320",
                                           "9e18", "4000000000", "1e25"};
    char *text = read_file(inputs[_i]);
    const char *seed = getenv("RUNG_TEST_SEED");
    size_t turn = seed ? strtoul(seed, NULL, 10) : 0;
    for (const char *at = text + 1; *at; at++) {
        if (!isdigit((unsigned char)*at) || !strchr(" ,[\n", at[-1]))
            continue;
        FILE *file = fopen("odd", "we");
        (void)fprintf(file, "%.*s%s%s", (int)(at - text), text, extremes[turn++ % LENGTH(extremes)],
                      at + strspn(at, "0123456789.e"));
        ck_assert_int_eq(fclose(file), 0);
        struct process run = RUNG("report", "odd", "own.json", "-o", "-");
        ck_assert_msg(run.status == 0 || run.status == 2, "at %.20s: %s", at, run.err);
        for (const char *tag = run.out; (tag = strchr(tag, '<')); tag++) {
            size_t length = strcspn(tag, ">");
            if (memmem(tag, length, "nan", 3) || memmem(tag, length, "inf", 3))
                ck_abort_msg("at %.20s: %.200s", at, tag);
        }
        process_finish(&run);
    }
    free(text);
}
END_TEST

void add_tests(TCase *tests)
{
    use_inputs(tests);
    tcase_add_test(tests, a_sweep_gives_one_page_from_csv_and_from_json);
    tcase_add_test(tests, an_override_is_shown_without_its_tag);
    tcase_add_loop_test(tests, files_that_were_saved_again_give_the_same_page, 0, 4);
    tcase_add_test(tests, names_stay_text);
    tcase_add_loop_test(tests, a_bad_file_is_named_and_the_old_page_stays, 0, LENGTH(faults));
    tcase_add_test(tests, bad_paths_are_refused);
    tcase_add_test(tests, files_of_one_name_go_by_their_folders);
    tcase_add_loop_test(tests, no_number_breaks_a_chart, 0, LENGTH(inputs));
}
