/*
 * As in the summary of `rung run`, a core is a unit of any type that counts `instructions` and
 * `cycles`, and its counters whose names end in `_cycles` are its CPI stack.
 */
#include "bars.h"
#include "catalog.h"

#include <string.h>

enum {
    CORES_MAX = 64 /* in a chart with a bar for each */
};

/* Returns whether the statistics are those of a core that ran. */
static bool add_stack(struct report *report, struct bars *bars, const char *name, json_t *core)
{
    static const char suffix[] = "_cycles";
    double instructions = number_at(core, "instructions"), cycles = number_at(core, "cycles");
    if (!(instructions > 0 && cycles > 0))
        return false;
    bars_add(report->page, bars, name);
    for_each_member (statistic, core) {
        int stem = (int)strlen(statistic.key) - (int)strlen(suffix);
        double value = result_number(statistic.value);
        if (stem <= 0 || strcmp(statistic.key + stem, suffix) != 0 || !(value >= 0))
            continue;
        bars_stack(report->page, bars, scratch_text(report->scratch, "%.*s", stem, statistic.key),
                   value / instructions);
        cycles -= value;
    }
    if (cycles > 0)
        bars_stack(report->page, bars, "other", cycles / instructions);
    return true;
}

static void show_each_core(struct report *report, json_t *colours, const struct input *result,
                           const struct grid *grid)
{
    if (grid->count < 2 || grid->count > CORES_MAX || grid_column(grid, "instructions") == SIZE_MAX)
        return;
    const char *subject = scratch_text(report->scratch, "%s (%s)", grid->name, grid->type);
    struct bars bars = {"CPI of each core", series_name(report, result, subject),
                        "cycles per instruction", .colours = colours};
    json_t *core = scratch_keep(report->scratch, json_object());
    for (size_t unit = 0; unit < grid->count; unit++) {
        for_each_member (statistic, grid->statistics) {
            double value = grid_value(grid, unit, grid_column(grid, statistic.key));
            scratch_set(report->scratch, core, statistic.key,
                        value >= 0 ? json_real(value) : json_null());
        }
        const char *path = grid->units[unit].path, *indices = strchr(path, '[');
        const char *name =
            scratch_text(report->scratch, "%.*s", (int)(strrchr(path, ']') + 1 - indices), indices);
        (void)add_stack(report, &bars, name, core);
    }
    if (bars.count > 0) {
        bars_draw(report->page, &bars);
        page_write(report->page, "</figure>\n");
    }
}

bool show_stacks(struct report *report)
{
    const struct inputs *results = &report->inputs[INPUT_RESULT];
    struct bars bars = {"CPI", NULL, "cycles per instruction", .count = 0};
    bool has_units = false;
    for (const struct input *result = results->items; result < results->items + results->count;
         result++) {
        for (size_t i = 0; i < report->tally_count; i++)
            (void)add_stack(report, &bars, series_name(report, result, report->tallies[i].name),
                            tally_in(result, &report->tallies[i]));
        has_units |= result->grids.count > 0;
    }
    if (bars.count == 0)
        return false;
    page_write(report->page, "<div class=\"figures\">\n");
    bars_draw(report->page, &bars);
    page_note(report->page, "Of the cycles in which a core had work, by its own clock.");
    if (!has_units)
        page_write(report->page, "<p class=\"note\">For a bar for each core, use "
                                 "<code>rung run --per-unit</code>.</p>");
    page_write(report->page, "</figure>\n");
    for (const struct input *result = results->items; result < results->items + results->count;
         result++) {
        for (size_t i = 0; i < result->grids.count; i++)
            show_each_core(report, bars.colours, result, &result->grids.grids[i]);
    }
    page_write(report->page, "</div>\n");
    return true;
}
