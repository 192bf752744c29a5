/* A point's result as one flat object: its figures, by the names of their columns. */
#include "common/json_file.h"
#include "program/program.h"
#include "sweep.h"

#include <errno.h>
#include <rung/result.h>
#include <string.h>

static void add_figure(json_t *figures, struct rung_tally tally, const struct rung_row *row,
                       const char *part, json_t *figure)
{
    json_t *name = json_sprintf("%s.%s%s", tally.name, row->name, part);
    json_object_set_new(figures, json_string_value(name), figure);
    json_decref(name);
}

static void add_histogram(json_t *figures, struct rung_tally tally, const struct rung_row *row,
                          struct rung_distribution histogram)
{
    const struct {
        const char *part;
        uint64_t value;
    } ranks[] = {{".min", histogram.min},
                 {".p50", histogram.p50},
                 {".p99", histogram.p99},
                 {".max", histogram.max}};
    add_figure(figures, tally, row, ".count", whole_json(histogram.count));
    add_figure(figures, tally, row, ".mean",
               histogram.count ? json_real(histogram.mean) : json_null());
    for (size_t i = 0; i < COUNT_OF(ranks); i++)
        add_figure(figures, tally, row, ranks[i].part,
                   histogram.count ? whole_json(ranks[i].value) : json_null());
}

static void add_tally(json_t *figures, struct rung_tally tally)
{
    for (uint32_t i = 0; i < tally.type->row_count; i++) {
        const struct rung_row *row = &tally.type->rows[i];
        struct rung_statistic statistic;
        if (!rung_tally_read_row(tally, row, &statistic))
            continue;
        if (row->kind == RUNG_ROW_HISTOGRAM)
            add_histogram(figures, tally, row, statistic.histogram);
        else
            add_figure(figures, tally, row, "",
                       row->kind == RUNG_ROW_RATIO ? json_real(statistic.ratio)
                                                   : whole_json(statistic.value));
    }
}

static bool has_row(const struct rung_type *type, enum rung_row_kind kind, const char *name)
{
    for (uint32_t i = 0; i < type->row_count; i++) {
        if (type->rows[i].kind == kind && strcmp(type->rows[i].name, name) == 0)
            return true;
    }
    return false;
}

bool sweep_is_endpoint(const struct rung_type *type)
{
    return has_row(type, RUNG_ROW_PARAM, "load") && has_row(type, RUNG_ROW_HISTOGRAM, "latency");
}

/* A network's two headline figures come from its first type of endpoint. */
static void add_headline(json_t *figures, const struct rung_result *result)
{
    struct rung_tally tally;
    for (size_t i = 0; (tally = rung_result_type_at(result, i)).type; i++) {
        struct rung_statistic latency;
        if (!sweep_is_endpoint(tally.type) || !rung_tally_read(tally, "latency", &latency))
            continue;
        double node_cycles = (double)tally.unit_count * (double)tally.measured_cycles;
        double packets = (double)latency.histogram.count;
        json_object_set_new(figures, "latency",
                            packets > 0 ? json_real(latency.histogram.mean) : json_null());
        json_object_set_new(figures, "throughput",
                            json_real(packets > 0 ? packets / node_cycles : 0));
        return;
    }
}

json_t *sweep_read_figures(struct rung_simulation *simulation, struct rung_error *error)
{
    struct rung_result *result = rung_simulation_result(simulation, error);
    if (!result || !program_check_survival(result, error)) {
        rung_result_destroy(result);
        return NULL;
    }
    const struct rung_outcome *outcome = rung_result_outcome(result);
    json_t *figures = json_pack("{s:s, s:o, s:o}", "ended", rung_ending_name(outcome->ending),
                                "cycles", whole_json(outcome->cycles), "measured_cycles",
                                whole_json(outcome->measured_cycles));
    add_headline(figures, result);
    struct rung_tally tally;
    for (size_t i = 0; (tally = rung_result_type_at(result, i)).type; i++)
        add_tally(figures, tally);
    /* Arrays keep apart the units of one type, such as two levels of cache. */
    for (size_t i = 0; (tally = rung_result_array_at(result, i)).type; i++) {
        if (tally.unit_count != rung_result_type(result, tally.type->name).unit_count)
            add_tally(figures, tally);
    }
    if (json_object_set_new(figures, "digest", json_string(outcome->digest)) != 0) {
        host_error(error, "read a result", ENOMEM);
        json_decref(figures);
        figures = NULL;
    }
    rung_result_destroy(result);
    return figures;
}
