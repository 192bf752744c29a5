#include "catalog.h"

#include <string.h>

/* With more arrays of one type than this, their total stands for them. */
enum {
    ARRAYS_SHOWN_MAX = 8
};

/* A sweep's table names types, but has no legend. */
static void add_shipped_type(struct report *report, const struct rung_type *type)
{
    json_t *legend = scratch_set(report->scratch, report->legend, type->name, json_object());
    for (const struct rung_row *row = type->rows; row < type->rows + type->row_count; row++) {
        bool is_statistic = row->kind == RUNG_ROW_COUNTER || row->kind == RUNG_ROW_PEAK ||
                            row->kind == RUNG_ROW_HISTOGRAM || row->kind == RUNG_ROW_RATIO;
        if (is_statistic)
            scratch_set(report->scratch, legend, row->name,
                        json_pack("{ss? ss?}", "units", row->units, "doc", row->doc));
    }
}

static void add_tally(struct report *report, json_t *numbers, struct tally tally)
{
    const char *key = scratch_text(report->scratch, "%d%s", tally.is_array, tally.name);
    if (scratch_number(report->scratch, numbers, key) == report->tally_count)
        *SCRATCH_APPEND(report->scratch, report->tallies, report->tally_count) = tally;
}

static void add_tallies(struct report *report, json_t *numbers, json_t *result)
{
    struct scratch *scratch = report->scratch;
    json_t *arrays_by_type = scratch_keep(scratch, json_object());
    for_each_member (type, json_object_get(result, "totals"))
        scratch_set(scratch, arrays_by_type, type.key, json_object());
    for_each_member (array, json_object_get(result, "arrays")) {
        json_t *arrays = json_object_get(arrays_by_type, text_at(array.value, "type"));
        if (arrays)
            scratch_set(scratch, arrays, array.key, json_true());
    }
    for_each_member (type, arrays_by_type) {
        size_t count = json_object_size(type.value);
        if (count < 2 || count > ARRAYS_SHOWN_MAX) {
            add_tally(report, numbers, (struct tally){type.key, type.key, false});
            continue;
        }
        for_each_member (array, type.value)
            add_tally(report, numbers, (struct tally){array.key, type.key, true});
    }
}

void catalog_inputs(struct report *report)
{
    report->legend = scratch_keep(report->scratch, json_object());
    for (size_t i = 0; rung_registry_type_at(report->shipped, i); i++)
        add_shipped_type(report, rung_registry_type_at(report->shipped, i));
    json_t *numbers = scratch_keep(report->scratch, json_object());
    const struct inputs *results = &report->inputs[INPUT_RESULT];
    for (size_t i = 0; i < results->count; i++) {
        json_t *result = results->items[i].root;
        for_each_member (type, json_object_get(result, "statistics"))
            scratch_set(report->scratch, report->legend, type.key, json_incref(type.value));
        add_tallies(report, numbers, result);
    }
}

json_t *meaning_of(const struct report *report, const char *type, const char *statistic)
{
    return json_object_get(json_object_get(report->legend, type), statistic);
}

const char *title_with_units(struct report *report, const char *what, const char *units)
{
    return *units ? scratch_text(report->scratch, "%s (%s)", what, units) : what;
}

json_t *tally_in(const struct input *result, const struct tally *tally)
{
    json_t *tallies = json_object_get(result->root, tally->is_array ? "arrays" : "totals");
    return json_object_get(tallies, tally->name);
}

json_t *statistics_of(struct report *report, const struct tally *tally)
{
    json_t *statistics = scratch_keep(report->scratch, json_object());
    const struct inputs *results = &report->inputs[INPUT_RESULT];
    for (size_t i = 0; i < results->count; i++) {
        for_each_member (member, tally_in(&results->items[i], tally)) {
            if (result_is_statistic(member.key) && !json_object_get(statistics, member.key))
                scratch_set(report->scratch, statistics, member.key, json_incref(member.value));
        }
    }
    return statistics;
}

const char *series_name(struct report *report, const struct input *input, const char *name)
{
    if (report->inputs[input->kind].count == 1)
        return name;
    return name ? scratch_text(report->scratch, "%s: %s", input->label, name) : input->label;
}

/* NULL unless a result or the legend knows the array or type. */
static const char *type_of(const struct report *report, const char *owner)
{
    const struct inputs *results = &report->inputs[INPUT_RESULT];
    for (size_t i = 0; i < results->count; i++) {
        json_t *array = json_object_get(json_object_get(results->items[i].root, "arrays"), owner);
        if (array)
            return text_at(array, "type");
    }
    return json_object_iter_key(json_object_iter_at(report->legend, owner));
}

/* Cuts a histogram's part off the heading. A counter, too, may be called `count` or `max`. */
static const char *cut_part(const json_t *headings, char *heading)
{
    char *dot = strrchr(heading, '.');
    if (!dot)
        return "";
    struct key p99 = make_key("%.*s.p99", (int)(dot - heading), heading);
    if (!json_object_get(headings, p99.text) && strcmp(dot, ".mean") != 0)
        return "";
    *dot = '\0';
    return dot + 1;
}

static struct key array_of(const char *owner, const char *end)
{
    struct key array = make_key("%.*s", (int)(end - owner), owner);
    (void)split_indices(array.text, &(struct grid_unit){0});
    return array;
}

struct heading split_heading(struct report *report, const json_t *headings, const char *text)
{
    char *whole = scratch_text(report->scratch, "%s", text);
    const char *part = cut_part(headings, whole);
    char *dot = strchr(whole, '.');
    if (!dot)
        return (struct heading){"", "", whole, part};
    /* Both the owner and the statistic may hold dots. Failing a legend, the last one parts them. */
    for (;; dot = strchr(dot + 1, '.')) {
        struct key array = array_of(whole, dot);
        const char *type = type_of(report, array.text);
        if ((type && meaning_of(report, type, dot + 1)) || !strchr(dot + 1, '.')) {
            *dot = '\0';
            type = type ? type : scratch_text(report->scratch, "%s", array.text);
            return (struct heading){whole, type, dot + 1, part};
        }
    }
}
