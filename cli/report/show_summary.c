/* What a reader must know first, the key figures, and how each run was made. */
#include "axis.h"
#include "catalog.h"
#include "common/command.h"
#include "tiles.h"

#include <string.h>

static void write_notice(struct report *report, const struct input *result, const char *heading,
                         const char *text)
{
    page_write(report->page, "<div class=\"notice\"><b>%s</b><p>%s</p></div>\n",
               series_name(report, result, heading), text);
}

static void write_inexactness(struct report *report, const struct input *result)
{
    struct scratch *scratch = report->scratch;
    const char *mode = text_at(result->root, "mode");
    json_t *interval = json_object_get(result->root, "interval");
    if (*mode && strcmp(mode, "exact") != 0)
        write_notice(report, result, scratch_text(scratch, "Mode %s", mode),
                     scratch_text(scratch, "The timing is not that of the exact mode.%s",
                                  json_is_number(interval)
                                      ? scratch_text(scratch, " An interval is %s cycles.",
                                                     value_in_words(scratch, interval))
                                      : ""));
    json_t *chunks = json_object_get(result->root, "chunks");
    const char *text = "It is not the result of one exact run.";
    if (chunks)
        text = scratch_text(
            scratch,
            "It adds up %s chunks that were simulated apart. The estimated error of its length is "
            "%s cycles.",
            value_in_words(scratch, json_object_get(chunks, "count")),
            value_in_words(scratch, json_object_get(json_object_get(chunks, "error"), "cycles")));
    if (chunks || json_is_true(json_object_get(result->root, "approximate")))
        write_notice(report, result, "Approximate", text);
}

static void write_fates(struct report *report, const struct input *result)
{
    for_each_member (program, json_object_get(result->root, "programs")) {
        double signal = number_at(program.value, "signal");
        double status = number_at(program.value, "exit_status");
        if (signal > 0 || status > 0)
            write_notice(report, result, "A program failed",
                         scratch_text(report->scratch, "%s %s %g.", program.key,
                                      signal > 0 ? "was killed by signal" : "exited with status",
                                      signal > 0 ? signal : status));
    }
}

static void write_notices(struct report *report, const struct input *result)
{
    const char *ended = text_at(result->root, "ended");
    if (strcmp(ended, "deadlock") == 0)
        write_notice(report, result, "Deadlocked", "The figures cover the run up to there.");
    if (strcmp(ended, "interrupted") == 0)
        write_notice(report, result, "Interrupted", "The figures cover the run up to there.");
    if (number_at(result->root, "measured_cycles") == 0)
        write_notice(report, result, "Nothing was measured", "The run ended within its warm-up.");
    write_fates(report, result);
    write_inexactness(report, result);
}

static const char *describe_length(struct scratch *scratch, json_t *result)
{
    double cycles = number_at(result, "cycles"), hertz = number_at(result, "clock_hz");
    const char *length = value_in_words(scratch, json_object_get(result, "cycles"));
    if (!(hertz > 0))
        return scratch_text(scratch, "%s cycles", length);
    return scratch_text(scratch, "%s cycles, %s at %s", length,
                        format_scaled(cycles / hertz, "s").text, format_scaled(hertz, "Hz").text);
}

static const char *describe_ending(struct scratch *scratch, json_t *result)
{
    const char *ended = text_at(result, "ended");
    return scratch_text(scratch, "%s", strcmp(ended, "cycles") ? ended : "at the limit of cycles");
}

static const char *describe_units(struct scratch *scratch, json_t *result)
{
    double count = 0;
    for_each_member (type, json_object_get(result, "totals"))
        count += number_at(type.value, "units");
    return scratch_text(scratch, "%s", format_value(count).text);
}

static const char *describe_host(struct scratch *scratch, json_t *result)
{
    const json_t *host = json_object_get(result, "host");
    double threads = number_at(host, "threads"), ranks = number_at(host, "ranks");
    double bytes = number_at(host, "peak_rss_bytes");
    if (!(bytes >= 0 && bytes < 1e18))
        return "";
    return scratch_text(scratch, "%s on %g thread%s%s, in %s",
                        format_scaled(number_at(host, "run_seconds"), "s").text, threads,
                        threads == 1 ? "" : "s",
                        ranks > 1 ? scratch_text(scratch, " and %g ranks", ranks) : "",
                        format_bytes((uint64_t)bytes).text);
}

static const struct fact {
    const char *title;
    const char *member; /* or else */
    const char *(*describe)(struct scratch *scratch, json_t *result);
} facts[] = {
    {"Topology", "topology", NULL},   {"Overrides", "overrides", NULL},
    {"Mode", "mode", NULL},           {"Units", NULL, describe_units},
    {"Ended", NULL, describe_ending}, {"Length", NULL, describe_length},
    {"Warm-up", "warmup", NULL},      {"Seed", "seed", NULL},
    {"Host", NULL, describe_host},    {"Digest", "digest", NULL},
};

static void open_table(struct report *report)
{
    const struct inputs *results = &report->inputs[INPUT_RESULT];
    page_write(report->page, "<div class=\"sheet\"><table class=\"facts\">");
    if (results->count > 1) {
        page_write(report->page, "<thead><tr><td></td>");
        for (size_t i = 0; i < results->count; i++)
            page_write(report->page, "<th><i class=\"key c%zu\"></i>%s</th>", i % SERIES_COLOURS,
                       results->items[i].label);
        page_write(report->page, "</tr></thead>");
    }
    page_write(report->page, "<tbody>\n");
}

static void write_fact(struct report *report, const struct fact *fact)
{
    const struct inputs *results = &report->inputs[INPUT_RESULT];
    size_t start = page_size(report->page);
    bool is_known = false;
    page_write(report->page, "<tr><th>%s</th>", fact->title);
    for (size_t i = 0; i < results->count; i++) {
        json_t *result = results->items[i].root;
        json_t *value = fact->member ? json_object_get(result, fact->member) : NULL;
        const char *text = value ? value_in_words(report->scratch, value) : "";
        if (fact->describe)
            text = fact->describe(report->scratch, result);
        is_known |= *text != '\0';
        page_write(report->page, "<td>%s</td>", text);
    }
    page_write(report->page, "</tr>\n");
    if (!is_known)
        page_take_back(report->page, start);
}

static json_t *param_in(const struct input *result, const char *name)
{
    return json_object_get(json_object_get(result->root, "params"), name);
}

/* Returns how many rows it wrote. */
static size_t write_params(struct report *report, bool those_that_differ)
{
    const struct inputs *results = &report->inputs[INPUT_RESULT];
    json_t *names = scratch_keep(report->scratch, json_object());
    for (size_t i = 0; i < results->count; i++) {
        for_each_member (param, json_object_get(results->items[i].root, "params")) {
            json_t *other = json_object_get(names, param.key);
            bool differs = other && !json_equal(other, param.value);
            /* A parameter is never null, so that can mark one that differs. */
            scratch_set(report->scratch, names, param.key,
                        differs ? json_null() : json_incref(param.value));
        }
    }
    size_t count = 0;
    for_each_member (param, names) {
        if (json_is_null(param.value) != those_that_differ)
            continue;
        page_write(report->page, "<tr><th><code>%s</code></th>", param.key);
        for (size_t i = 0; i < results->count; i++)
            page_write(report->page, "<td>%s</td>",
                       value_in_words(report->scratch, param_in(&results->items[i], param.key)));
        page_write(report->page, "</tr>\n");
        count++;
    }
    return count;
}

static const char *describe_program(const json_t *program)
{
    const char *command = text_at(program, "command"), *workload = text_at(program, "workload");
    if (*command)
        return command;
    return *workload ? workload : "the built-in sample";
}

static void write_programs(struct report *report)
{
    static const char *const columns[] = {"cores", "threads", "instructions", "ipc", "run_cycles"};
    struct page *page = report->page;
    const struct inputs *results = &report->inputs[INPUT_RESULT];
    size_t start = page_size(page), count = 0;
    page_write(page, "<div class=\"sheet\"><table><thead><tr><th>Program</th><th>runs</th>");
    for (size_t i = 0; i < COUNT_OF(columns); i++)
        page_write(page, "<th>%s</th>", columns[i]);
    page_write(page, "</tr></thead><tbody>\n");
    for (const struct input *result = results->items; result < results->items + results->count;
         result++) {
        for_each_member (program, json_object_get(result->root, "programs")) {
            page_write(page, "<tr><th>%s</th><td>%s</td>", series_name(report, result, program.key),
                       describe_program(program.value));
            for (size_t i = 0; i < COUNT_OF(columns); i++) {
                json_t *value = json_object_get(program.value, columns[i]);
                page_write(page, "<td>%s</td>",
                           json_is_real(value) ? format_value(json_real_value(value)).text
                                               : value_in_words(report->scratch, value));
            }
            page_write(page, "</tr>\n");
            count++;
        }
    }
    page_write(page, "</tbody></table></div>\n");
    if (count == 0)
        page_take_back(page, start);
}

bool show_summary(struct report *report)
{
    struct page *page = report->page;
    const struct inputs *results = &report->inputs[INPUT_RESULT];
    if (results->count == 0)
        return false;
    for (size_t i = 0; i < results->count; i++)
        write_notices(report, &results->items[i]);
    write_tiles(report);
    open_table(report);
    for (size_t i = 0; i < COUNT_OF(facts); i++)
        write_fact(report, &facts[i]);
    bool has_differences = write_params(report, true) > 0;
    page_write(page, "</tbody></table></div>\n");
    write_programs(report);

    size_t start = page_size(page);
    page_write(page, "<details><summary>%s</summary>",
               has_differences ? "Other parameters" : "Parameters");
    open_table(report);
    size_t count = write_params(report, false);
    page_write(page, "</tbody></table></div></details>\n");
    if (count == 0)
        page_take_back(page, start);
    return true;
}
