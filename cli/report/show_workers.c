/* Where the host's time went, from --profile. */
#include "axis.h"
#include "bars.h"
#include "catalog.h"

#include <math.h>

enum {
    WORKER_BARS_MAX = 32 /* more workers share bars */
};

struct time_unit {
    const char *title;
    double per_second;
};

/* Each worker's phases add up to about the same time. */
static struct time_unit choose_unit(const json_t *profile)
{
    const json_t *worker = json_array_get(json_object_get(profile, "workers"), 0);
    if (number_at(worker, "work_seconds") + number_at(worker, "transfer_seconds") +
            number_at(worker, "wait_seconds") <
        1)
        return (struct time_unit){"host time (ms)", 1000};
    return (struct time_unit){"host time (s)", 1};
}

static void show_phases(struct report *report, const struct input *result, const json_t *profile)
{
    static const char *const phases[][2] = {
        {"work", "work_seconds"}, {"transfer", "transfer_seconds"}, {"wait", "wait_seconds"}};
    struct time_unit unit = choose_unit(profile);
    struct bars bars = {"Time per worker", result->label, unit.title, .count = 0};
    const json_t *workers = json_object_get(profile, "workers");
    size_t count = json_array_size(workers);
    size_t stride = (count + WORKER_BARS_MAX - 1) / WORKER_BARS_MAX;
    for (size_t first = 0; first < count; first += stride) {
        size_t end = first + stride < count ? first + stride : count;
        bars_add(report->page, &bars,
                 stride == 1 ? scratch_text(report->scratch, "worker %zu", first)
                             : scratch_text(report->scratch, "mean of %zu–%zu", first, end - 1));
        for (size_t i = first; i < end; i++) {
            for (size_t phase = 0; phase < sizeof phases / sizeof *phases; phase++)
                bars_stack(report->page, &bars, phases[phase][0],
                           number_at(json_array_get(workers, i), phases[phase][1]) *
                               unit.per_second / (double)(end - first));
        }
    }
    bars_draw(report->page, &bars);
    page_write(report->page,
               "<p class=\"note\">Imbalance %s. %s windows of at most %s cycles; %s cut links.</p>"
               "</figure>\n",
               format_value(round(100 * number_at(profile, "imbalance")) / 100).text,
               format_value(number_at(profile, "windows")).text,
               format_value(number_at(profile, "window_cycles")).text,
               format_value(number_at(profile, "cut_links")).text);
}

static void show_types(struct report *report, const struct input *result, const json_t *profile)
{
    struct time_unit unit = choose_unit(profile);
    struct bars bars = {"Work per unit type", result->label, unit.title, .count = 0};
    for_each_member (type, json_object_get(profile, "type_seconds")) {
        bars_add(report->page, &bars, type.key);
        bars_stack(report->page, &bars, "", result_number(type.value) * unit.per_second);
    }
    bars_draw(report->page, &bars);
    page_note(report->page,
              "Summed over the workers. The engine delivers messages and wakes units.");
    page_write(report->page, "</figure>\n");
}

bool show_workers(struct report *report)
{
    const struct inputs *results = &report->inputs[INPUT_RESULT];
    bool is_shown = false;
    page_write(report->page, "<div class=\"figures\">\n");
    for (size_t i = 0; i < results->count; i++) {
        const json_t *host = json_object_get(results->items[i].root, "host");
        const json_t *profile = json_object_get(host, "profile");
        if (!json_is_object(profile))
            continue;
        show_phases(report, &results->items[i], profile);
        show_types(report, &results->items[i], profile);
        is_shown = true;
    }
    page_write(report->page, "</div>\n");
    return is_shown;
}
