/* Walks two results side by side, and ranks what differs. */
#include "common/filter.h"
#include "compare.h"

#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A figure has half its weight at this many events, and one more for each so many cycles. */
#define FEW_EVENTS 1000.0

struct walk {
    struct comparison *comparison;
    bool *has_matched; /* by filter */
    double few_events;
    bool is_out_of_memory;
};

/* One member, as both files have it. */
struct pair {
    const struct pair *parent;
    const char *key;
    char *name;
    json_t *values[SIDES];
    bool is_selected;
    bool is_in_unit;
    const char *type; /* of the tally that it is in */
};

typedef void visitor(struct walk *walk, struct pair *pair);

static bool is_selected(struct walk *walk, const char *name)
{
    const char *const *filters = walk->comparison->filters;
    bool is_any = !filters;
    for (size_t i = 0; filters && filters[i]; i++) {
        if (filter_matches(name, filters[i]))
            is_any = walk->has_matched[i] = true;
    }
    return is_any;
}

static bool is_among(const char *key, const char *const *keys, size_t count)
{
    while (count && strcmp(key, keys[count - 1]) != 0)
        count--;
    return count != 0;
}

static json_t *member(const struct pair *pair, int side, const char *key)
{
    return json_object_get(pair->values[side], key);
}

static void visit_member(struct walk *walk, const struct pair *parent, const char *key,
                         visitor *visit)
{
    struct pair pair = {
        .parent = parent,
        .key = key,
        .values = {member(parent, FIRST, key), member(parent, SECOND, key)},
        .is_in_unit = parent->is_in_unit,
        .type = parent->type,
    };
    if (walk->is_out_of_memory || (!pair.values[FIRST] && !pair.values[SECOND]))
        return;
    if (asprintf(&pair.name, "%s%s%s", parent->name ? parent->name : "", parent->name ? "/" : "",
                 key) < 0) {
        walk->is_out_of_memory = true;
        return;
    }
    pair.is_selected = is_selected(walk, pair.name);
    visit(walk, &pair);
    free(pair.name);
}

static void visit_members(struct walk *walk, const struct pair *pair, visitor *visit)
{
    for (int side = FIRST; side < SIDES; side++) {
        json_t *object = pair->values[side];
        for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
            if (side == FIRST || !member(pair, FIRST, json_object_iter_key(at)))
                visit_member(walk, pair, json_object_iter_key(at), visit);
        }
    }
}

static bool make_room(struct comparison *comparison)
{
    if (comparison->count < comparison->capacity)
        return true;
    size_t capacity = 2 * comparison->capacity + 64;
    struct difference *grown = reallocarray(comparison->differences, capacity, sizeof *grown);
    if (grown) {
        comparison->differences = grown;
        comparison->capacity = capacity;
    }
    return grown != NULL;
}

static void note(struct walk *walk, const struct pair *pair, struct difference difference)
{
    struct comparison *comparison = walk->comparison;
    difference.name = make_room(comparison) ? strdup(pair->name) : NULL;
    if (!difference.name) {
        walk->is_out_of_memory = true;
        return;
    }
    for (int side = FIRST; side < SIDES; side++)
        difference.values[side] = json_incref(pair->values[side]);
    difference.position = comparison->count;
    difference.is_beyond_tolerance &= !isnan(comparison->tolerance);
    comparison->beyond_tolerance += difference.is_beyond_tolerance;
    comparison->section_sizes[difference.section]++;
    comparison->differences[comparison->count++] = difference;
}

/* The first file is the reference: the second may add to it, but must not lack anything. */
static bool note_if_lone(struct walk *walk, const struct pair *pair)
{
    bool is_in_first = pair->values[FIRST] != NULL;
    if (!pair->is_selected || (is_in_first && pair->values[SECOND]))
        return false;
    note(walk, pair,
         (struct difference){.section = is_in_first ? SECTION_ONLY_FIRST : SECTION_ONLY_SECOND,
                             .is_beyond_tolerance = is_in_first});
    return true;
}

/* Counts are exact beyond a double's digits, and 2 is 2.0, but "2" is no number. */
static bool is_equal(json_t *const values[SIDES])
{
    uint64_t first = 0, second = 0;
    if (!json_is_number(values[FIRST]) || !json_is_number(values[SECOND]))
        return json_equal(values[FIRST], values[SECOND]);
    if (result_whole(values[FIRST], &first) && result_whole(values[SECOND], &second))
        return first == second;
    return json_number_value(values[FIRST]) == json_number_value(values[SECOND]);
}

/* `events` are those that the figure rests on. */
static void compare_figure(struct walk *walk, const struct pair *pair, double events,
                           const char *units)
{
    if (!pair->is_selected || note_if_lone(walk, pair))
        return;
    walk->comparison->compared++;
    if (is_equal(pair->values))
        return;
    double first = result_number(pair->values[FIRST]), second = result_number(pair->values[SECOND]);
    double change = (second - first) / fabs(first), tolerance = walk->comparison->tolerance;
    double share = fabs(second - first) / fmax(fabs(first), fabs(second));
    /* Rounding must not put 1.03 beyond 3% of 1. */
    bool is_within = tolerance > 0 && fabs(change) <= tolerance + 4 * DBL_EPSILON;
    note(walk, pair,
         (struct difference){
             .section = pair->is_in_unit ? SECTION_UNITS : SECTION_FIGURES,
             .units = units,
             .change = change,
             .score = (isfinite(share) ? share : 1) / (1 + walk->few_events / fmax(events, 1)),
             .is_length = !pair->parent->name,
             .is_beyond_tolerance = !is_within,
         });
}

/* The larger of the two counts that a member holds, itself or as a histogram. */
static double events_in(const struct pair *pair, const char *key)
{
    double most = 0;
    for (int side = FIRST; side < SIDES; side++) {
        const json_t *value = member(pair, side, key);
        most = fmax(most,
                    result_number(json_is_object(value) ? json_object_get(value, "count") : value));
    }
    return most;
}

static struct result_legend legend_of(const struct walk *walk, const struct pair *statistic)
{
    const struct result_file *files = walk->comparison->files;
    struct result_legend legend = result_legend(&files[FIRST], statistic->type, statistic->key);
    return *legend.kind ? legend : result_legend(&files[SECOND], statistic->type, statistic->key);
}

/* The sum follows from the count and the mean, and the percentiles stand for the buckets. */
static void visit_histogram_part(struct walk *walk, struct pair *pair)
{
    static const struct {
        const char *key;
        double share; /* of the samples, that decide it */
    } parts[] = {{"count", 1},  {"mean", 1},     {"p50", 0.5}, {"p90", 0.1},
                 {"p99", 0.01}, {"p999", 0.001}, {"min", 0},   {"max", 0}};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        if (strcmp(pair->key, parts[i].key) == 0)
            compare_figure(walk, pair, parts[i].share * events_in(pair->parent, "count"),
                           i == 0 ? "samples" : legend_of(walk, pair->parent).units);
    }
}

static void visit_setting(struct walk *walk, struct pair *pair)
{
    if (json_is_object(pair->values[FIRST]) || json_is_object(pair->values[SECOND]))
        visit_members(walk, pair, visit_setting);
    else if (pair->is_selected && !is_equal(pair->values))
        note(walk, pair, (struct difference){.section = SECTION_SETTINGS});
}

static void visit_statistic(struct walk *walk, struct pair *pair)
{
    struct result_legend legend = legend_of(walk, pair);
    if (!result_is_statistic(pair->key)) {
        if (!pair->is_in_unit)
            visit_setting(walk, pair);
    } else if (!json_is_object(pair->values[FIRST]) && !json_is_object(pair->values[SECOND])) {
        const char *basis = *legend.numerator ? legend.numerator : pair->key;
        compare_figure(walk, pair, events_in(pair->parent, basis), legend.units);
    } else if (!note_if_lone(walk, pair)) {
        visit_members(walk, pair, visit_histogram_part);
    }
}

static void visit_total(struct walk *walk, struct pair *pair)
{
    pair->type = pair->type ? pair->type : pair->key;
    if (!note_if_lone(walk, pair))
        visit_members(walk, pair, visit_statistic);
}

/* Whether an array or a unit is all that there is of its type. */
static bool repeats_total(const struct walk *walk, const struct pair *pair, int side)
{
    const json_t *total = json_object_get(walk->comparison->files[side].totals, pair->type);
    double count = pair->is_in_unit ? 1 : result_number(member(pair, side, "units"));
    return json_equal(member(pair, FIRST, "type"), member(pair, SECOND, "type")) &&
           count == result_number(json_object_get(total, "units"));
}

static void visit_tally(struct walk *walk, struct pair *pair)
{
    pair->type = json_string_value(member(pair, pair->values[FIRST] ? FIRST : SECOND, "type"));
    if (walk->comparison->filters || !repeats_total(walk, pair, FIRST) ||
        !repeats_total(walk, pair, SECOND))
        visit_total(walk, pair);
}

/* No filter hides that a run or a program went wrong. */
static void visit_outcome(struct walk *walk, struct pair *pair)
{
    if (pair->values[FIRST] && pair->values[SECOND] && !is_equal(pair->values))
        note(walk, pair,
             (struct difference){.section = SECTION_OUTCOME, .is_beyond_tolerance = true});
}

static bool have_one_clock(const struct comparison *comparison)
{
    return is_equal((json_t *[]){json_object_get(comparison->files[FIRST].root, "clock_hz"),
                                 json_object_get(comparison->files[SECOND].root, "clock_hz")});
}

static void visit_program_member(struct walk *walk, struct pair *pair)
{
    static const char *const outcomes[] = {"finished", "exit_status", "signal"};
    static const char *const settings[] = {"workload", "command", "cores"};
    const struct pair *programs = pair->parent->parent;
    bool repeats_totals = json_object_size(programs->values[FIRST]) == 1 &&
                          json_object_size(programs->values[SECOND]) == 1;
    bool repeats_cycles =
        strcmp(pair->key, "simulated_seconds") == 0 && have_one_clock(walk->comparison);
    if (is_among(pair->key, outcomes, COUNT_OF(outcomes)))
        visit_outcome(walk, pair);
    else if (is_among(pair->key, settings, COUNT_OF(settings)))
        visit_setting(walk, pair);
    else if (walk->comparison->filters || !(repeats_totals || repeats_cycles))
        compare_figure(walk, pair, INFINITY, "");
}

static void visit_program(struct walk *walk, struct pair *pair)
{
    if (!note_if_lone(walk, pair))
        visit_members(walk, pair, visit_program_member);
}

static void visit_length(struct walk *walk, struct pair *pair)
{
    compare_figure(walk, pair, INFINITY,
                   strcmp(pair->key, "simulated_seconds") == 0 ? "s" : "cycles");
}

static void visit_top(struct walk *walk, struct pair *pair)
{
    static const char *const unsaid[] = {"format", "kind", "digest", "statistics", "host"};
    const struct result_file *files = walk->comparison->files;
    bool is_in_both = pair->values[FIRST] && pair->values[SECOND];
    pair->is_in_unit = strcmp(pair->key, "units") == 0;
    if (strcmp(pair->key, "totals") == 0) {
        visit_members(walk, pair, visit_total);
    } else if (strcmp(pair->key, "arrays") == 0 || pair->is_in_unit) {
        if (is_in_both)
            visit_members(walk, pair, visit_tally);
    } else if (strcmp(pair->key, "programs") == 0) {
        visit_members(walk, pair, visit_program);
    } else if (strcmp(pair->key, "ended") == 0) {
        visit_outcome(walk, pair);
    } else if (strcmp(pair->key, "cycles") == 0) {
        visit_length(walk, pair);
    } else if (strcmp(pair->key, "measured_cycles") == 0) {
        if (walk->comparison->filters || files[FIRST].measured_cycles != files[FIRST].cycles ||
            files[SECOND].measured_cycles != files[SECOND].cycles)
            visit_length(walk, pair);
    } else if (!is_among(pair->key, unsaid, COUNT_OF(unsaid))) {
        visit_setting(walk, pair);
    }
}

/* Cycles of different clocks say little. No file holds the seconds. */
static void visit_seconds(struct walk *walk)
{
    const struct comparison *comparison = walk->comparison;
    struct pair root = {0};
    for (int side = FIRST; side < SIDES; side++) {
        const struct result_file *file = &comparison->files[side];
        double clock = result_number(json_object_get(file->root, "clock_hz"));
        root.values[side] = json_pack("{sf}", "simulated_seconds", (double)file->cycles / clock);
    }
    if (root.values[FIRST] && root.values[SECOND] &&
        (comparison->filters || !have_one_clock(comparison)))
        visit_member(walk, &root, "simulated_seconds", visit_length);
    json_decref(root.values[FIRST]);
    json_decref(root.values[SECOND]);
}

/* What breaks the tolerance comes first, or the limit might hide it. */
static int by_rank(const void *one, const void *other)
{
    const struct difference *first = one, *second = other;
    if (first->section != second->section)
        return first->section < second->section ? -1 : 1;
    if (first->is_beyond_tolerance != second->is_beyond_tolerance)
        return first->is_beyond_tolerance ? -1 : 1;
    if (first->is_length != second->is_length)
        return first->is_length ? -1 : 1;
    if (first->score != second->score)
        return first->score > second->score ? -1 : 1;
    return (first->position > second->position) - (first->position < second->position);
}

bool comparison_find(struct comparison *comparison, struct rung_error *error)
{
    const struct result_file *files = comparison->files;
    size_t filter_count = 0;
    while (comparison->filters && comparison->filters[filter_count])
        filter_count++;
    double cycles = (double)rung_later(files[FIRST].measured_cycles, files[SECOND].measured_cycles);
    struct walk walk = {
        .comparison = comparison,
        .has_matched = calloc(filter_count + 1, sizeof *walk.has_matched),
        .few_events = FEW_EVENTS + cycles / FEW_EVENTS,
    };
    if (!walk.has_matched)
        return host_error(error, "compare the results", ENOMEM);
    visit_seconds(&walk);
    visit_members(&walk, &(struct pair){.values = {files[FIRST].root, files[SECOND].root}},
                  visit_top);
    for (size_t i = 0; i < filter_count; i++) {
        if (!walk.has_matched[i])
            comparison->idle_filter = comparison->filters[i];
    }
    free(walk.has_matched);
    if (comparison->count)
        qsort(comparison->differences, comparison->count, sizeof *comparison->differences, by_rank);
    return !walk.is_out_of_memory || host_error(error, "compare the results", ENOMEM);
}

void comparison_finish(struct comparison *comparison)
{
    for (size_t i = 0; i < comparison->count; i++) {
        free(comparison->differences[i].name);
        json_decref(comparison->differences[i].values[FIRST]);
        json_decref(comparison->differences[i].values[SECOND]);
    }
    free(comparison->differences);
    result_file_finish(&comparison->files[FIRST]);
    result_file_finish(&comparison->files[SECOND]);
}
