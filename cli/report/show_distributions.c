/* Each histogram's shape and, if it holds times, its tail; with the runs laid over each other. */
#include "catalog.h"
#include "gallery.h"
#include "plot.h"

#include <math.h>
#include <string.h>

enum {
    BINS_MAX = 50
};

struct bucket {
    double low, high, count; /* both ends are included */
};

static struct bucket bucket_at(const json_t *histogram, size_t number)
{
    const json_t *bucket = json_array_get(json_object_get(histogram, "buckets"), number);
    return (struct bucket){result_number(json_array_get(bucket, 0)),
                           result_number(json_array_get(bucket, 1)),
                           result_number(json_array_get(bucket, 2))};
}

static size_t bucket_count(const json_t *histogram)
{
    return json_array_size(json_object_get(histogram, "buckets"));
}

/* NULL unless it has samples. */
static const json_t *histogram_in(const struct report *report, const struct exhibit *exhibit,
                                  size_t result)
{
    const json_t *totals = tally_in(&report->inputs[INPUT_RESULT].items[result], exhibit->parts);
    const json_t *histogram = json_object_get(totals, exhibit->statistic);
    return number_at(histogram, "count") > 0 && bucket_count(histogram) > 0 ? histogram : NULL;
}

/* Bins are of one width, which buckets are not. Those of all runs have the same edges. */
struct bins {
    double first, width;
    size_t count;
    bool leaves_out_tail;
};

static struct bins choose_bins(const struct report *report, const struct exhibit *exhibit)
{
    double low = INFINITY, high = 0, largest = 0, fewest = INFINITY;
    for (size_t i = 0; i < report->inputs[INPUT_RESULT].count; i++) {
        const json_t *histogram = histogram_in(report, exhibit, i);
        low = fmin(low, number_at(histogram, "min"));
        high = fmax(high, fmin(number_at(histogram, "max"), 1.5 * number_at(histogram, "p99")));
        largest = fmax(largest, number_at(histogram, "max"));
        fewest = fmin(fewest, number_at(histogram, "count"));
    }
    if (!(low <= high && low >= 0 && high < 1e20))
        return (struct bins){0};
    double width = ceil((high - low + 1) / fmin(BINS_MAX, 10 + sqrt(fewest)));
    double count = ceil((high - low + 1) / width);
    return (struct bins){low, width, (size_t)count, low + count * width <= largest};
}

/* A bucket's samples are spread evenly over its values. */
static double samples_between(const json_t *histogram, double from, double to)
{
    double samples = 0;
    for (size_t i = 0; i < bucket_count(histogram); i++) {
        struct bucket bucket = bucket_at(histogram, i);
        double low = fmax(bucket.low, number_at(histogram, "min"));
        double end = fmin(bucket.high, number_at(histogram, "max")) + 1;
        samples += bucket.count * fmax(0, fmin(end, to) - fmax(low, from)) / fmax(end - low, 1);
    }
    return samples;
}

static void add_shape(struct page *page, struct series *series, const json_t *histogram,
                      struct bins bins)
{
    double edge = bins.first - 0.5;
    series_add(page, series, (struct dot){.x = edge});
    for (size_t i = 0; i < bins.count; i++) {
        double samples = samples_between(histogram, edge + 0.5, edge + 0.5 + bins.width);
        double percent = 100 * samples / number_at(histogram, "count");
        series_add(page, series, (struct dot){.x = edge, .y = percent});
        edge += bins.width;
        series_add(page, series, (struct dot){.x = edge, .y = percent});
    }
    series_add(page, series, (struct dot){.x = edge});
}

/* At each bucket, the share of the samples that lie in it or above. */
static void add_tail(struct page *page, struct series *series, const json_t *histogram)
{
    double count = number_at(histogram, "count"), left = count;
    for (size_t i = 0; i < bucket_count(histogram); i++) {
        struct bucket bucket = bucket_at(histogram, i);
        double percent = 100 * left / count;
        if (i > 0)
            series_add(page, series,
                       (struct dot){.x = series->dots[series->count - 1].x, .y = percent});
        series_add(page, series,
                   (struct dot){.x = fmin(bucket.high, number_at(histogram, "max")), .y = percent});
        left -= bucket.count;
    }
}

static void write_percentiles(struct report *report, const struct exhibit *exhibit)
{
    static const char *const members[] = {"mean", "p50", "p99", "max", "count"};
    const struct inputs *results = &report->inputs[INPUT_RESULT];
    struct page *page = report->page;
    page_write(page, "<table><tr><td></td><th class=\"n\">mean</th><th class=\"n\">p50</th>"
                     "<th class=\"n\">p99</th><th class=\"n\">max</th>"
                     "<th class=\"n\">samples</th></tr>");
    for (size_t i = 0; i < results->count; i++) {
        const json_t *histogram = histogram_in(report, exhibit, i);
        if (!histogram)
            continue;
        page_write(page, "<tr><td>%s</td>", results->items[i].label);
        for (size_t member = 0; member < sizeof members / sizeof *members; member++)
            page_write(page, "<td class=\"n\">%s</td>",
                       format_value(number_at(histogram, members[member])).text);
        page_write(page, "</tr>");
    }
    page_write(page, "</table>\n");
}

static void paint(struct report *report, const struct exhibit *exhibit)
{
    struct page *page = report->page;
    struct bins bins = choose_bins(report, exhibit);
    if (bins.count == 0)
        return;
    const json_t *meaning = meaning_of(report, exhibit->type, exhibit->statistic);
    const char *units = text_at(meaning, "units");
    struct axis x = {title_with_units(report, exhibit->statistic, units), .is_whole = true};
    struct plot shape = {exhibit->statistic, exhibit->owner, .x = x,
                         .y = {"share of samples", .suffix = "%"}};
    struct plot tail = {scratch_text(report->scratch, "%s, tail", exhibit->statistic),
                        exhibit->owner, .x = x,
                        .y = {"share at or above", SCALE_DECADES, .suffix = "%"}};
    shape.x.is_tight = bins.count > 2;
    if (bins.width > 1)
        shape.y.title = scratch_text(report->scratch, "share of samples, in bins of %s",
                                     format_value(bins.width).text);
    const struct inputs *results = &report->inputs[INPUT_RESULT];
    double largest = 0;
    for (size_t i = 0; i < results->count; i++) {
        const json_t *histogram = histogram_in(report, exhibit, i);
        if (!histogram)
            continue;
        const char *name = series_name(report, &results->items[i], NULL);
        add_shape(page, plot_add(page, &shape, name, i, STROKE_AREA), histogram, bins);
        add_tail(page, plot_add(page, &tail, name, i, STROKE_LINE), histogram);
        largest = fmax(largest, number_at(histogram, "max"));
    }
    plot_draw(page, &shape);
    write_percentiles(report, exhibit);
    page_note(page, text_at(meaning, "doc"));
    page_write(page, "</figure>\n");
    bool holds_times = strcmp(units, "cycles") == 0 || strcmp(units, "ticks") == 0;
    if (bins.leaves_out_tail || (holds_times && bins.count > 2)) {
        tail.x.scale = largest > 100 * fmax(bins.first, 1) ? SCALE_DECADES : SCALE_LINEAR;
        plot_draw(page, &tail);
        if (tail.y.low < 1)
            page_note(page, "The 99th percentile is where a line crosses 1%.");
        page_write(page, "</figure>\n");
    }
}

bool show_distributions(struct report *report)
{
    struct gallery gallery = {0};
    for (struct tally *tally = report->tallies; tally < report->tallies + report->tally_count;
         tally++) {
        for_each_member (statistic, statistics_of(report, tally)) {
            if (json_is_object(statistic.value))
                gallery_find(report, &gallery, tally->type, tally->name, statistic.key)->parts =
                    tally;
        }
    }
    gallery_open(report);
    return gallery_show(report, &gallery, paint);
}
