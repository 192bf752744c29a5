/* Every statistic of every type, with a column for each run. */
#include "axis.h"
#include "catalog.h"

/* A result of chunks estimates the error of each counter. */
static void write_value(struct report *report, const struct input *result,
                        const struct tally *tally, const char *statistic)
{
    json_t *value = json_object_get(tally_in(result, tally), statistic);
    bool is_whole = json_is_integer(value) || json_is_string(value);
    page_write(report->page, "<td class=\"n\">%s",
               is_whole ? value_in_words(report->scratch, value)
                        : format_value(statistic_value(value)).text);
    struct input errors = {.root =
                               json_object_get(json_object_get(result->root, "chunks"), "error")};
    double error = number_at(tally_in(&errors, tally), statistic);
    if (error > 0)
        page_write(report->page, " <small>± %s</small>", format_value(error).text);
    page_write(report->page, "</td>");
}

static void write_row(struct report *report, const struct tally *tally, struct member statistic)
{
    const struct inputs *results = &report->inputs[INPUT_RESULT];
    const json_t *meaning = meaning_of(report, tally->type, statistic.key);
    const json_t *first = json_object_get(tally_in(&results->items[0], tally), statistic.key);
    page_write(report->page, "<tr><th><code>%s</code>%s</th>", statistic.key,
               json_is_object(statistic.value) ? ", mean" : "");
    for (size_t i = 0; i < results->count; i++) {
        json_t *value = json_object_get(tally_in(&results->items[i], tally), statistic.key);
        write_value(report, &results->items[i], tally, statistic.key);
        if (i > 0)
            page_write(report->page, "<td class=\"change\"><small>%s</small></td>",
                       format_change(statistic_value(first), statistic_value(value)).text);
    }
    page_write(report->page, "<td class=\"units\">%s</td><td><small>%s</small></td></tr>\n",
               text_at(meaning, "units"), text_at(meaning, "doc"));
}

static void write_tally(struct report *report, const struct tally *tally)
{
    struct page *page = report->page;
    const struct inputs *results = &report->inputs[INPUT_RESULT];
    page_write(page, "<h3>%s <small>%s</small></h3><div class=\"sheet\"><table class=\"totals\">",
               tally->name, tally->is_array ? tally->type : "");
    if (results->count > 1) {
        page_write(page, "<thead><tr><td></td>");
        for (size_t i = 0; i < results->count; i++)
            page_write(page, i ? "<th class=\"n\">%s</th><td></td>" : "<th class=\"n\">%s</th>",
                       results->items[i].label);
        page_write(page, "</tr></thead>");
    }
    page_write(page, "<tbody>\n");
    write_row(report, tally, (struct member){.key = "units"});
    for_each_member (statistic, statistics_of(report, tally))
        write_row(report, tally, statistic);
    page_write(page, "</tbody></table></div>\n");
}

bool show_totals(struct report *report)
{
    for (size_t i = 0; i < report->tally_count; i++)
        write_tally(report, &report->tallies[i]);
    return report->tally_count > 0;
}
