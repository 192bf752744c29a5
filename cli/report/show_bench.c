/* The curves of `rung bench barrier` and `rung bench scaling`. */
#include "catalog.h"
#include "plot.h"

#include <rung/simulation.h>
#include <string.h>

/* The median of some repeats, with a whisker over their range. */
static struct dot spread_dot(double x, const json_t *spread, double scale)
{
    return (struct dot){x, scale * number_at(spread, "median"), scale * number_at(spread, "min"),
                        scale * number_at(spread, "max"), false};
}

/* The baselines have no scheduler, and appear beside each. */
static bool show_barrier(struct report *report, const struct input *input, const char *scheduler)
{
    struct page *page = report->page;
    struct plot plot = {scratch_text(report->scratch, "Barrier, %s scheduler", scheduler),
                        input->label, .x = {"workers", .scale = SCALE_DOUBLINGS},
                        .y = {"time for a phase", SCALE_DECADES, .is_time = true}};
    json_t *numbers = scratch_keep(report->scratch, json_object());
    const json_t *rows = json_object_get(input->root, "rows");
    bool has_scheduler = false;
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        const char *name = text_at(row, "barrier"), *its_scheduler = text_at(row, "scheduler");
        if (*its_scheduler && strcmp(its_scheduler, scheduler) != 0)
            continue;
        has_scheduler |= *its_scheduler != '\0';
        size_t number = scratch_number(report->scratch, numbers, name);
        if (number == plot.count)
            plot_add(page, &plot, name, number, STROKE_MARKED);
        struct dot dot =
            spread_dot(number_at(row, "workers"), json_object_get(row, "phase_nanoseconds"), 1e-9);
        dot.is_hollow = json_is_true(json_object_get(row, "oversubscribed"));
        series_add(page, &plot.series[number], dot);
    }
    if (!has_scheduler)
        return false;
    plot_draw(page, &plot);
    page_write(page,
               "<p class=\"note\">Median and range of %s runs. Hollow marks have more threads than "
               "the host's %s CPUs.</p></figure>\n",
               format_value(number_at(input->root, "repeats")).text,
               format_value(number_at(input->root, "cpus")).text);
    return true;
}

bool show_barriers(struct report *report)
{
    const struct inputs *inputs = &report->inputs[INPUT_BARRIER];
    bool is_shown = false;
    page_write(report->page, "<div class=\"figures\">\n");
    for (size_t i = 0; i < inputs->count; i++) {
        is_shown |= show_barrier(report, &inputs->items[i], "inline");
        is_shown |= show_barrier(report, &inputs->items[i], "dedicated");
    }
    page_write(report->page, "</div>\n");
    return is_shown;
}

static void add_scaling(struct report *report, struct plot *speedup, struct plot *imbalance,
                        size_t number)
{
    struct page *page = report->page;
    const struct input *input = &report->inputs[INPUT_SCALING].items[number];
    const json_t *rows = json_object_get(input->root, "rows");
    plot_add(page, speedup, series_name(report, input, "projected"), number, STROKE_DASHED);
    struct series *measured =
        plot_add(page, speedup, series_name(report, input, "measured"), number, STROKE_MARKED);
    struct series *projected = measured - 1;
    struct series *uneven =
        plot_add(page, imbalance, series_name(report, input, NULL), number, STROKE_MARKED);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        const json_t *projection = json_object_get(row, "projected");
        double threads = number_at(row, "threads");
        series_add(
            page, measured,
            spread_dot(threads, json_object_get(json_object_get(row, "measured"), "speedup"), 1));
        series_add(page, projected,
                   (struct dot){threads, number_at(projection, "speedup"), .is_hollow = true});
        series_add(page, uneven,
                   (struct dot){.x = threads, .y = number_at(projection, "imbalance")});
    }
}

bool show_scaling(struct report *report)
{
    struct page *page = report->page;
    const struct inputs *inputs = &report->inputs[INPUT_SCALING];
    if (inputs->count == 0)
        return false;
    const char *subject = inputs->count == 1 ? inputs->items[0].label : NULL;
    struct axis threads = {.title = "threads", .scale = SCALE_DOUBLINGS};
    struct plot speedup = {"Speed-up", subject, threads,
                           .y = {"speed-up over one thread", .scale = SCALE_DOUBLINGS}};
    struct plot imbalance = {"Imbalance", subject, threads,
                             .y = {"slowest worker over the mean", .from_zero = true}};
    for (size_t i = 0; i < inputs->count; i++)
        add_scaling(report, &speedup, &imbalance, i);
    struct series *ideal = plot_add(page, &speedup, "ideal", 0, STROKE_GUIDE);
    series_add(page, ideal, (struct dot){.x = 1, .y = 1});
    series_add(page, ideal, (struct dot){.x = RUNG_THREADS_MAX, .y = RUNG_THREADS_MAX});
    page_write(page, "<div class=\"figures\">\n");
    plot_draw(page, &speedup);
    page_note(page, "Measured: the median and range. A projection is no measurement: it adds each "
                    "window's slowest worker, timed on one thread, and an estimated meeting.");
    page_write(page, "</figure>\n");
    plot_draw(page, &imbalance);
    page_note(page, "Window by window; 1 is perfect.");
    page_write(page, "</figure></div>\n");
    return true;
}
