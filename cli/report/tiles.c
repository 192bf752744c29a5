#include "tiles.h"

#include "axis.h"
#include "catalog.h"
#include "gallery.h"

#include <math.h>
#include <string.h>

enum {
    TILES_MAX = 8,
    TILES_OF_OWN_TYPE = 2
};

/* `values` has one for each result. */
static void write_tile(struct report *report, const char *name, const char *owner,
                       const char *units, const double *values)
{
    struct page *page = report->page;
    const struct inputs *results = &report->inputs[INPUT_RESULT];
    page_write(page, "<div class=\"tile\"><div>%s<br/><small><code>%s</code></small></div>", name,
               owner);
    if (results->count == 1) {
        page_write(page, "<strong>%s</strong><small>%s</small></div>\n",
                   format_value(values[0]).text, units);
        return;
    }
    double largest = 0;
    for (size_t i = 0; i < results->count; i++)
        largest = fmax(largest, values[i]);
    page_write(page, "<table>");
    for (size_t i = 0; i < results->count; i++)
        page_write(page,
                   "<tr><td><i class=\"c%zu\" title=\"%s\" style=\"width:%.0f%%\"></i></td>"
                   "<td class=\"n\">%s</td><td class=\"n\"><small>%s</small></td></tr>",
                   i % SERIES_COLOURS, results->items[i].label,
                   values[i] > 0 ? values[i] / largest * 100 : 0, format_value(values[i]).text,
                   i ? format_change(values[0], values[i]).text : "");
    page_write(page, "</table><small>%s</small></div>\n", units);
}

/* Returns false, and writes nothing, if the statistic is 0 or missing in each run. */
static bool write_statistic_tile(struct report *report, const struct tally *tally, const char *name)
{
    const struct inputs *results = &report->inputs[INPUT_RESULT];
    double *values = scratch_allocate(report->scratch, results->count, sizeof *values);
    bool is_of_interest = false, is_mean = false;
    for (size_t i = 0; i < results->count; i++) {
        const json_t *statistic = json_object_get(tally_in(&results->items[i], tally), name);
        values[i] = statistic_value(statistic);
        is_of_interest |= values[i] > 0;
        is_mean |= json_is_object(statistic);
    }
    if (is_of_interest)
        write_tile(report, scratch_text(report->scratch, "%s%s", is_mean ? "mean " : "", name),
                   tally->name, text_at(meaning_of(report, tally->type, name), "units"), values);
    return is_of_interest;
}

/* 0 unless the totals are those of cores, which count `instructions` and `cycles`. */
static double instructions_of(const json_t *totals)
{
    double instructions = number_at(totals, "instructions");
    return instructions > 0 && number_at(totals, "cycles") > 0 ? instructions : 0;
}

/* As in a run's summary, a core's events count against its own, and all others against the sum. */
static double instructions_behind(const struct input *result, const struct tally *tally)
{
    double own = instructions_of(tally_in(result, tally)), all = 0;
    for_each_member (type, json_object_get(result->root, "totals"))
        all += instructions_of(type.value);
    return own > 0 ? own : all;
}

/* Returns false, and writes nothing, if no run has both such events and instructions. */
static bool write_rate_tile(struct report *report, const struct tally *tally, const char *events)
{
    const struct inputs *results = &report->inputs[INPUT_RESULT];
    double *values = scratch_allocate(report->scratch, results->count, sizeof *values);
    bool is_of_interest = false;
    for (size_t i = 0; i < results->count; i++) {
        double count = number_at(tally_in(&results->items[i], tally), events);
        double instructions = count >= 0 ? instructions_behind(&results->items[i], tally) : 0;
        values[i] = instructions > 0 ? 1000 * count / instructions : NAN;
        is_of_interest |= values[i] > 0;
    }
    if (is_of_interest)
        write_tile(report, events, tally->name, "per 1,000 instructions", values);
    return is_of_interest;
}

/*
 * A miss rate counts only the requests that reach the cache. A core keeps its hot code to itself,
 * so that of an instruction cache is near 1 even if it hardly ever misses.
 */
static bool write_headline_tile(struct report *report, const struct tally *tally, const char *name)
{
    if (strcmp(name, "mispredictions") == 0)
        return write_rate_tile(report, tally, name);
    if (strcmp(name, "miss_rate") == 0 && write_rate_tile(report, tally, "misses"))
        return true;
    return write_statistic_tile(report, tally, name);
}

/* A user's own types give their first statistics, and then the shipped ones their headlines. */
static void write_key_figures(struct report *report)
{
    size_t count = 1;
    for (size_t i = 0; i < report->tally_count; i++) {
        const struct tally *tally = &report->tallies[i];
        if (rung_registry_find(report->shipped, tally->type))
            continue;
        size_t last = count + TILES_OF_OWN_TYPE;
        for_each_member (statistic, statistics_of(report, tally)) {
            if (count < last && count < TILES_MAX)
                count += write_statistic_tile(report, tally, statistic.key);
        }
    }
    for (size_t rank = 0; headline_at(rank); rank++) {
        for (size_t i = 0; i < report->tally_count && count < TILES_MAX; i++) {
            if (rung_registry_find(report->shipped, report->tallies[i].type))
                count += write_headline_tile(report, &report->tallies[i], headline_at(rank));
        }
    }
}

void write_tiles(struct report *report)
{
    const struct inputs *results = &report->inputs[INPUT_RESULT];
    double *cycles = scratch_allocate(report->scratch, results->count, sizeof *cycles);
    page_write(report->page, "<div class=\"legend\">");
    for (size_t i = 0; i < results->count; i++) {
        cycles[i] = number_at(results->items[i].root, "measured_cycles");
        if (results->count > 1)
            page_write(report->page, "<span><i class=\"key c%zu\"></i>%s</span>",
                       i % SERIES_COLOURS, results->items[i].label);
    }
    page_write(report->page, "</div><div class=\"tiles\" style=\"--tile:%dpx\">\n",
               results->count > 1 ? 220 : 160);
    write_tile(report, "measured", "the run", "cycles", cycles);
    write_key_figures(report);
    page_write(report->page, "</div>\n");
}
