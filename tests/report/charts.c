/* Reads values off the charts by their own ticks, as a reader would. */
#include "pages.h"

#include <math.h>

/* A straight axis, from its first two ticks. */
struct ruler {
    double place, value, per_pixel;
};

static struct ruler read_ruler(const char *figure, const char *tick, bool is_vertical, bool is_log)
{
    double places[2], values[2];
    for (int i = 0; i < 2; i++) {
        char *end;
        figure = after(figure, tick);
        places[i] = strtod(figure, &end);
        places[i] = is_vertical ? strtod(end, NULL) : places[i];
        values[i] = strtod(after(after(figure, "<text"), ">"), NULL);
        values[i] = is_log ? log(values[i]) : values[i];
    }
    return (struct ruler){places[0], values[0], (values[1] - values[0]) / (places[1] - places[0])};
}

static void assert_reads(struct ruler ruler, double place, double expected)
{
    double value = ruler.value + (place - ruler.place) * ruler.per_pixel;
    ck_assert_msg(fabs(value - expected) <= fabs(ruler.per_pixel) / 2, "%g, not %g", value,
                  expected);
}

/* The figure's first line goes through just these x and y. */
static void assert_line(const char *figure, bool is_log, const double *numbers, size_t count)
{
    figure = after(figure, "<svg viewBox");
    struct ruler x = read_ruler(figure, "class=\"frame\" d=\"M", false, false);
    struct ruler y = read_ruler(figure, "class=\"grid\" d=\"M", true, is_log);
    char *at = (char *)after(after(figure, "class=\"line"), "d=\"M");
    for (size_t i = 0; i < count; i += 2) {
        assert_reads(x, strtod(at, &at), numbers[i]);
        assert_reads(y, strtod(at, &at), is_log ? log(numbers[i + 1]) : numbers[i + 1]);
    }
    ck_assert_int_eq(*at, '"');
}

#define NUMBERS(...) \
    (const double[]){__VA_ARGS__}, sizeof((const double[]){__VA_ARGS__}) / sizeof(double)

START_TEST(a_histogram_gives_its_shape_and_its_tail)
{
    char *page = PAGE("own.json");
    const char *shape = after(page, "<b>delay</b> <code>my.core</code>");
    assert_line(shape, false,
                NUMBERS(2.5, 0, 2.5, 20, 3.5, 20, 3.5, 70, 4.5, 70, 4.5, 0, 5.5, 0, 5.5, 10, 6.5,
                        10, 6.5, 0));
    assert_line(after(page, "<b>delay, tail</b>"), true,
                NUMBERS(3, 100, 3, 80, 4, 80, 4, 10, 6, 10));
    after(after(shape, ">delay (cycles)</text>"), "Spent waiting");
    free(page);
}
END_TEST

START_TEST(samples_give_each_interval_also_across_a_warm_up)
{
    char *page = PAGE("own.json", "samples.csv");
    const char *time = after(page, "id=\"time\"");
    const char *rate = after(time, "<b>instructions</b>");
    assert_line(rate, false, NUMBERS(100, 0.5, 200, 1, 300, 0.2, 400, 0.8));
    after(after(rate, ">warm-up<"), ">ops per cycle<");
    assert_line(after(time, "<b>speed</b>"), false, NUMBERS(100, 0.25, 200, 1, 300, 0.1, 400, 0.4));
    assert_line(after(time, "<b>delay</b>"), false, NUMBERS(100, 5, 200, 3, 300, 2, 400, 6));
    free(page);

    page = PAGE("samples.csv");
    const char *level = after(after(page, "add the run's result"), "<b>speed</b>");
    assert_line(level, false, NUMBERS(100, 0.25, 200, 0.5, 300, 0.1, 400, 0.25));
    after(level, ">speed so far<");
    free(page);
}
END_TEST

START_TEST(a_sweep_gives_a_curve_for_each_other_value)
{
    char *page = PAGE("sweep.csv");
    const char *figure = after(after(page, "1 of 5 points failed"), "<b>Load and latency</b>");
    after(after(figure, "</svg>mode==a</span>"), "</svg>mode=b,c</span>");
    assert_line(figure, false, NUMBERS(0.1, 20, 0.2, 25, 0.3, 90));
    ck_assert_int_eq(strncmp(after(after(figure, "mark hollow"), "<title>"), "0.3: 90<", 8), 0);
    free(page);
}
END_TEST

/* The next part of a bar has this title, and is as long as that says. */
static const char *assert_part(const char *at, struct ruler ruler, const char *name, double value)
{
    at = after(at, "<rect");
    assert_reads(ruler, ruler.place + strtod(after(at, "width=\""), NULL), value);
    char title[64];
    (void)snprintf(title, sizeof title, "%s %g<", name, value);
    ck_assert_msg(strncmp(after(at, "<title>"), title, strlen(title)) == 0, "no part %s", title);
    return at;
}

START_TEST(stacks_add_up)
{
    char *page = PAGE("own.json");
    const char *at = after(page, "<b>CPI</b>");
    struct ruler ruler = read_ruler(at, "class=\"grid\" d=\"M", false, false);
    at = assert_part(assert_part(at, ruler, "base", 1), ruler, "memory", 2.5);
    after(assert_part(at, ruler, "other", 0.5), ">4</text>");
    after(after(after(page, "<b>CPI of each core</b>"), ">5</text>\n"), ">3.75</text>\n");

    at = after(after(page, "<b>Time per worker</b>"), "</div>");
    ruler = read_ruler(at, "class=\"grid\" d=\"M", false, false);
    at = assert_part(after(at, ">worker 1<"), ruler, "work", 1);
    assert_part(assert_part(at, ruler, "transfer", 0.5), ruler, "wait", 2.5);
    free(page);
}
END_TEST

/* "worker 0" is 57.2 pixels wide in DejaVu Sans at 13 pixels. */
START_TEST(a_bar_has_room_for_its_name)
{
    char *page = PAGE("own.json");
    const char *end = after(after(page, "<b>Time per worker</b>"), "class=\"title end\" x=\"");
    ck_assert_double_ge(strtod(end, NULL), 57.2);
    free(page);
}
END_TEST

START_TEST(benchmarks_keep_projections_and_oversubscription_apart)
{
    char *page = PAGE("scaling.json", "barrier.json");
    const char *at = after(after(page, "<b>Barrier, inline scheduler</b>"), "<title>2: 300 ns<");
    after(after(at, "mark hollow"), "<title>4: 7 us<");
    at = after(after(after(page, "<b>Speed-up</b>"), "<title>2: 1.8<"), "<title>4: 3.2<");
    after(after(at, "class=\"whisker\""), "<title>2: 1.5<");
    ck_assert_ptr_null(strstr(page, "dedicated"));
    free(page);
}
END_TEST

/* The cells of the last colour that a map draws, which is its brightest. */
static void assert_hottest(const char *figure, const char *cells)
{
    const char *end = after(figure, "</g></svg>"), *last = NULL;
    for (const char *at = figure; (at = strstr(at + 1, "<path fill=")) && at < end;)
        last = at;
    ck_assert_ptr_nonnull(last);
    last = after(last, "d=\"");
    ck_assert_msg(strncmp(last, cells, strlen(cells)) == 0, "the hottest are %.60s", last);
}

/* In dimension order, all that goes to node 0 of a mesh enters it from the north or the east. */
START_TEST(a_mesh_shows_its_hot_link)
{
    assert_prints(RUNG("run", "mesh", "--set=k=3", "--set=traffic=hotspot", "--set=target=0",
                       "--set=hotspot_share=1", "--set=packets=40", "--per-unit",
                       "--json=mesh.json"),
                  "");
    char *page = PAGE("mesh.json");
    const char *figure = after(page, "<b>link utilisation</b>");
    /* Six of the nodes lie in the rows above. The arrow starts below router (0, 1). */
    assert_hottest(figure, "M0 1m-0.02 -0.17l");
    after(figure, "at <code>net.router[1,0]</code>");
    free(page);
}
END_TEST

START_TEST(a_large_array_is_folded_and_keeps_its_hot_spot)
{
    FILE *file = fopen("large.json", "we");
    (void)fputs("{\"format\": 1, \"ended\": \"drained\", \"cycles\": 1, \"measured_cycles\": 1, "
                "\"digest\": \"\", \"totals\": {}, \"units\": {",
                file);
    for (int unit = 0; unit < 40 * 50 * 64; unit++)
        (void)fprintf(file, "%s\"h[%d,%d,%d]\": {\"type\": \"t\", \"n\": %d}", unit ? "," : "",
                      unit / 3200, unit / 64 % 50, unit % 64,
                      unit == (31 * 50 + 7) * 64 + 9 ? 1000 : unit % 499);
    ck_assert(fputs("}}", file) >= 0 && fclose(file) == 0);
    char *page = PAGE("large.json");
    const char *figure = after(page, "<b>n</b>");
    assert_hottest(figure, "M7 31h1v1h-1\"");
    after(after(figure, "Most 1,000, at <code>h[31,7,9]</code>"), "the largest of 64 units");
    ck_assert_uint_lt(strlen(page), 50000);
    free(page);
}
END_TEST

START_TEST(runs_stand_side_by_side)
{
    assert_prints(RUNG("run", "chain.yaml", "--json=a.json"), "");
    assert_prints(RUNG("run", "chain.yaml", "--set=n=5", "--set=messages=900", "--json=b.json"),
                  "");
    char *page = PAGE("a.json", "b.json");
    after(page, "<tr><th><code>n</code></th><td>2</td><td>5</td></tr>");
    after(page, "<code>latency</code>, mean</th><td class=\"n\">3</td><td class=\"n\">6</td>"
                "<td class=\"change\"><small>+100%</small>");
    after(page, "<code>sent</code></th><td class=\"n\">1,000</td><td class=\"n\">900</td>"
                "<td class=\"change\"><small>−10%</small>");
    after(after(page, "<th>Heat maps</th>"), "--per-unit");
    ck_assert_ptr_null(strstr(page, "class=\"notice\""));
    free(page);
}
END_TEST

START_TEST(what_is_not_exact_comes_first)
{
    write_json(
        "a.json",
        RESULT(
            "'totals': {'t': {'units': 1, 'hits': 70}}, 'mode': 'bound-weave', 'interval': 1000, "
            "'approximate': true, 'chunks': {'count': 4, 'error': {'cycles': 12, "
            "'totals': {'t': {'hits': 5}}}},  "
            "'novelty': {'depth': 3}"));
    char *page = PAGE("a.json");
    const char *at = after(after(page, "<b>Mode bound-weave</b>"), "An interval is 1,000 cycles.");
    at = after(after(after(at, "<b>Approximate</b>"), "4 chunks"), "12 cycles");
    after(at, "class=\"tile\"");
    ck_assert_ptr_null(strstr(page, "novelty")); /* a later version may add members */
    after(at, ">70 <small>± 5</small>");
    free(page);
}
END_TEST

#define CACHE "'mem.cache': {'units': 1, 'requests': 10, 'misses': 9, 'miss_rate': 0.9}"

/* The scheduler counts the same instructions again, but is no core. */
START_TEST(misses_count_against_instructions_where_cores_ran)
{
    write_json("chip.json",
               RESULT("'totals': {'cpu.scheduler': {'units': 1, 'instructions': 4000}, "
                      "'cpu.ooo': {'units': 1, 'instructions': 3000, 'cycles': 200, "
                      "'mispredictions': 21}, "
                      "'cpu.inorder': {'units': 1, 'instructions': 1000, 'cycles': 200}, " CACHE
                      "}"));
    char *page = PAGE("chip.json");
    after(page, "<div>misses<br/><small><code>mem.cache</code></small></div>"
                "<strong>2.25</strong><small>per 1,000 instructions<");
    after(page, "<div>mispredictions<br/><small><code>cpu.ooo</code></small></div><strong>7<");
    ck_assert_ptr_null(strstr(page, "<div>miss_rate<br/>"));
    free(page);

    write_json("caches.json", RESULT("'totals': {" CACHE "}"));
    page = PAGE("caches.json");
    after(page, "<div>miss_rate<br/><small><code>mem.cache</code></small></div><strong>0.9<");
    free(page);
}
END_TEST

START_TEST(an_idle_unit_has_no_ratio)
{
    write_json("a.json",
               RESULT("'totals': {}, 'units': {'u[0]': {'type': 't', 'tries': 4, 'rate': 0.5}, "
                      "'u[1]': {'type': 't', 'tries': 0, 'rate': 0}, 'u[2]': {'type': 't', "
                      "'tries': 8, 'rate': 0.25}}, "
                      "'statistics': {'t': {'rate': {'kind': 'ratio', 'denominator': 'tries'}}}"));
    char *page = PAGE("a.json", "--filter=rate");
    after(after(page, "Least 0.25, mean 0.375<"), "No value for 1 of 3 units");
    free(page);
}
END_TEST

START_TEST(a_map_of_one_colour_is_folded_away)
{
    write_json("a.json",
               RESULT("'totals': {}, 'units': {'u[0]': {'type': 't', 'even': 4, 'odd': 1}, "
                      "'u[1]': {'type': 't', 'even': 4, 'odd': 3}}"));
    char *page = PAGE("a.json");
    after(after(after(page, "Least 1, mean 2<"), "More statistics"), "Least 4, mean 4<");
    free(page);
}
END_TEST

START_TEST(an_interval_without_samples_breaks_the_line)
{
    write_file("gap.csv", "cycle,measured_cycles,u.wait.count,u.wait.sum,u.wait.p99\n"
                          "1,1,1,5,5\n2,2,2,9,5\n3,3,2,9,5\n4,4,3,12,5\n");
    char *page = PAGE("gap.csv");
    const char *line = after(after(after(page, "<b>wait</b>"), "class=\"line"), "d=\"M");
    const char *lone = line + strcspn(line, "M\"");
    ck_assert_int_eq(*lone, 'M');
    ck_assert_int_eq(strncmp(lone + strcspn(lone, "m\""), "m-1 0h2\"", 8), 0);
    free(page);
}
END_TEST

START_TEST(a_failed_program_and_an_inexact_sweep_are_pointed_out)
{
    write_json("a.json", RESULT("'totals': {}, 'programs': {'p': {'signal': 11, 'exit_status': 0}, "
                                "'q': {'signal': 0, 'exit_status': 3}}"));
    write_json("b.json", "{'format': 1, 'kind': 'sweep', 'mode': 'bound', 'points': "
                         "[{'values': {'n': 1}, 'ended': 'drained', 'cycles': 5}]}");
    char *page = PAGE("a.json", "b.json");
    after(after(after(page, "p was killed by signal 11."), "q exited with status 3."),
          "the mode bound, and not exact");
    free(page);
}
END_TEST

START_TEST(no_change_is_rounded_to_nothing_or_to_all)
{
    write_json("a.json", RESULT("'totals': {'t': {'m': 10000, 'n': 1000}}"));
    write_json("b.json", RESULT("'totals': {'t': {'m': 9998, 'n': 2}}"));
    char *page = PAGE("a.json", "b.json");
    after(after(page, "<small>−0.02%</small>"), "<small>×0.002</small>");
    free(page);
}
END_TEST

START_TEST(patterns_choose_the_charts)
{
    char *page = PAGE("own.json", "samples.csv", "--filter", "my.core.sp*");
    after(page, "<b>speed</b>");
    ck_assert_ptr_null(strstr(page, "<b>instructions</b>"));
    free(page);
    assert_refused(RUNG("report", "own.json", "--filter", "sped"), 2,
                   "rung report: --filter 'sped' matches no statistic that has a chart");
}
END_TEST

void add_tests(TCase *tests)
{
    use_inputs(tests);
    tcase_add_test(tests, a_histogram_gives_its_shape_and_its_tail);
    tcase_add_test(tests, samples_give_each_interval_also_across_a_warm_up);
    tcase_add_test(tests, a_sweep_gives_a_curve_for_each_other_value);
    tcase_add_test(tests, stacks_add_up);
    tcase_add_test(tests, a_bar_has_room_for_its_name);
    tcase_add_test(tests, benchmarks_keep_projections_and_oversubscription_apart);
    tcase_add_test(tests, a_mesh_shows_its_hot_link);
    tcase_add_test(tests, a_large_array_is_folded_and_keeps_its_hot_spot);
    tcase_add_test(tests, runs_stand_side_by_side);
    tcase_add_test(tests, what_is_not_exact_comes_first);
    tcase_add_test(tests, misses_count_against_instructions_where_cores_ran);
    tcase_add_test(tests, an_idle_unit_has_no_ratio);
    tcase_add_test(tests, a_map_of_one_colour_is_folded_away);
    tcase_add_test(tests, an_interval_without_samples_breaks_the_line);
    tcase_add_test(tests, a_failed_program_and_an_inexact_sweep_are_pointed_out);
    tcase_add_test(tests, no_change_is_rounded_to_nothing_or_to_all);
    tcase_add_test(tests, patterns_choose_the_charts);
}
