#include "summary.h"

#include "common/command.h"
#include "common/number.h"
#include "summary_cores.h"
#include "summary_programs.h"

#include <string.h>

/* More arrays of one type than this would bury the totals. */
enum {
    ARRAYS_SHOWN_MAX = 8
};

static void print_ending(const struct rung_outcome *outcome, const char *path)
{
    static const char *const phrases[] = {
        [RUNG_RUNNING] = "still running after",
        [RUNG_ENDED_DRAINED] = "drained after",
        [RUNG_ENDED_CYCLES] = "reached the limit of",
        [RUNG_ENDED_STOPPED] = "stopped after",
        [RUNG_ENDED_DEADLOCK] = "deadlocked after",
        [RUNG_ENDED_INTERRUPTED] = "interrupted after",
    };
    printf("%s: %s %s (%s at %s)\n", path, phrases[outcome->ending],
           format_counted(outcome->cycles, "cycle").text,
           format_scaled((double)outcome->cycles / outcome->clock_hz, "s").text,
           format_scaled(outcome->clock_hz, "Hz").text);
    if (outcome->interval)
        printf("Approximate: in the mode %s, with an interval of %s.\n", outcome->mode,
               format_counted(outcome->interval, "cycle").text);
    if (outcome->measured_cycles == outcome->cycles)
        return;
    if (outcome->measured_cycles == 0)
        printf("The run ended within its warm-up, so nothing was measured.\n");
    else
        printf("Statistics cover the last %s.\n",
               format_counted(outcome->measured_cycles, "cycle").text);
}

static struct figure headline(const struct rung_statistic *statistic)
{
    if (statistic->row->kind == RUNG_ROW_RATIO)
        return format_real(statistic->ratio);
    if (statistic->row->kind != RUNG_ROW_HISTOGRAM)
        return format_count(statistic->value);
    if (statistic->histogram.count == 0)
        return (struct figure){"-"};
    return format_real(statistic->histogram.mean);
}

struct columns {
    int name, figure;
};

static void widen(int *width, const char *text)
{
    if ((int)strlen(text) > *width)
        *width = (int)strlen(text);
}

/* A type's totals are as wide as any of its parts', or nearly. */
static struct columns measure_columns(const struct rung_result *result)
{
    struct columns columns = {0};
    for (size_t i = 0; rung_result_type_at(result, i).type; i++) {
        struct rung_tally tally = rung_result_type_at(result, i);
        for (uint32_t row = 0; row < tally.type->row_count; row++) {
            struct rung_statistic statistic;
            if (!rung_tally_read_row(tally, &tally.type->rows[row], &statistic))
                continue;
            widen(&columns.name, statistic.row->name);
            widen(&columns.figure, headline(&statistic).text);
        }
    }
    return columns;
}

/* A plug-in's units may be anything, so only a plain word changes: not "ns", "Gbps" or "status". */
static void print_measure(const char *units, bool is_one)
{
    static const char *const endings[][2] = {
        {"caches", "cache"}, {"ches", "ch"}, {"shes", "sh"}, {"sses", "ss"},
        {"xes", "x"},        {"ries", "ry"}, {"pies", "py"}, {"ss", "ss"},
        {"us", "us"},        {"bps", "bps"}, {"s", ""},
    };
    size_t word = strspn(units, "abcdefghijklmnopqrstuvwxyz");
    for (size_t i = 0; is_one && word > strlen("ns") && i < COUNT_OF(endings); i++) {
        size_t length = strlen(endings[i][0]);
        if (length <= word && strncmp(units + word - length, endings[i][0], length) == 0) {
            printf(" %.*s%s%s", (int)(word - length), units, endings[i][1], units + word);
            return;
        }
    }
    printf(" %s", units);
}

static void print_statistic(const struct rung_statistic *statistic, struct columns columns)
{
    const struct rung_row *row = statistic->row;
    const struct rung_distribution *histogram = &statistic->histogram;
    printf("  %-*s  %*s", columns.name, row->name, columns.figure, headline(statistic).text);
    if (row->kind == RUNG_ROW_HISTOGRAM && histogram->count == 0) {
        printf(" (no samples)\n");
        return;
    }
    if (row->units && *row->units)
        print_measure(row->units, strcmp(headline(statistic).text, "1") == 0);
    if (row->kind == RUNG_ROW_HISTOGRAM)
        printf(" on average (min %s, p50 %s, p99 %s, max %s)", format_count(histogram->min).text,
               format_count(histogram->p50).text, format_count(histogram->p99).text,
               format_count(histogram->max).text);
    printf("\n");
}

static void print_statistics(struct rung_tally tally, struct columns columns)
{
    for (uint32_t row = 0; row < tally.type->row_count; row++) {
        struct rung_statistic statistic;
        if (rung_tally_read_row(tally, &tally.type->rows[row], &statistic))
            print_statistic(&statistic, columns);
    }
}

static size_t count_arrays(const struct rung_result *result, const struct rung_type *type)
{
    size_t count = 0;
    for (size_t i = 0; rung_result_array_at(result, i).type; i++)
        count += rung_result_array_at(result, i).type == type;
    return count;
}

static void print_type(const struct rung_result *result, struct rung_tally type,
                       struct columns columns)
{
    printf("\n%s, %s\n", type.name, format_counted(type.unit_count, "unit").text);
    print_statistics(type, columns);
    size_t arrays = count_arrays(result, type.type);
    if (arrays < 2 || arrays > ARRAYS_SHOWN_MAX)
        return;
    for (size_t i = 0; rung_result_array_at(result, i).type; i++) {
        struct rung_tally array = rung_result_array_at(result, i);
        if (array.type != type.type)
            continue;
        printf(" of which %s, %s\n", array.name, format_counted(array.unit_count, "unit").text);
        print_statistics(array, columns);
    }
}

static void print_units(const struct rung_result *result, struct columns columns)
{
    for (size_t i = 0; rung_result_unit_at(result, i).type && !ferror(stdout); i++) {
        struct rung_tally unit = rung_result_unit_at(result, i);
        printf("\n%s (%s)\n", unit.name, unit.type->name);
        print_statistics(unit, columns);
    }
}

void print_summary(const struct rung_result *result, const char *path, double load_seconds,
                   bool per_unit)
{
    const struct rung_outcome *outcome = rung_result_outcome(result);
    struct columns columns = measure_columns(result);
    print_ending(outcome, path);
    for (size_t i = 0; rung_result_type_at(result, i).type; i++)
        print_type(result, rung_result_type_at(result, i), columns);
    if (per_unit)
        print_units(result, columns);
    print_cores(result);
    print_programs(result);
    printf("\ndigest  %s\n", outcome->digest);
    printf("host    ");
    if (outcome->ranks > 1)
        printf("%s, each with ", format_counted(outcome->ranks, "rank").text);
    printf("%s; load %s, build %s, run %s; %s of memory\n",
           format_counted(outcome->threads, "thread").text, format_scaled(load_seconds, "s").text,
           format_scaled(outcome->build_seconds, "s").text,
           format_scaled(outcome->run_seconds, "s").text,
           format_bytes(outcome->peak_rss_bytes).text);
}
