/* The layout of a result file; docs/results.md describes it. */
#include "base/format.h"
#include "base/reserved.h"
#include "stats/json_writer.h"
#include "stats/profile.h"
#include "stats/state.h"
#include "stats/totals.h"
#include "topology/netlist.h"

#include <errno.h>
#include <rung/internal/laps.h>
#include <rung/mode.h>
#include <stdlib.h>
#include <string.h>

static json_t *buckets_json(const struct rung_histogram *histogram)
{
    json_t *buckets = json_array();
    struct rung_histogram_bucket bucket;
    for (uint32_t cursor = 0; rung_histogram_next(histogram, &cursor, &bucket);) {
        json_t *entry = rung_json_append(json_array(), rung_json_natural(bucket.low));
        entry = rung_json_append(entry, rung_json_natural(bucket.high));
        entry = rung_json_append(entry, rung_json_natural(bucket.count));
        buckets = rung_json_append(buckets, entry);
    }
    return buckets;
}

static json_t *distribution_json(const struct rung_distribution *histogram)
{
    json_t *object = rung_json_set(json_object(), "count", rung_json_natural(histogram->count));
    object = rung_json_set(object, "sum", rung_json_natural(histogram->sum));
    object = rung_json_set(object, "min", rung_json_natural(histogram->min));
    object = rung_json_set(object, "max", rung_json_natural(histogram->max));
    object = rung_json_set(object, "mean", rung_json_real(histogram->mean));
    object = rung_json_set(object, "p50", rung_json_natural(histogram->p50));
    object = rung_json_set(object, "p90", rung_json_natural(histogram->p90));
    object = rung_json_set(object, "p99", rung_json_natural(histogram->p99));
    return rung_json_set(object, "p999", rung_json_natural(histogram->p999));
}

static json_t *statistic_json(const struct rung_statistic *statistic)
{
    if (statistic->row->kind == RUNG_ROW_HISTOGRAM)
        return distribution_json(&statistic->histogram);
    if (statistic->row->kind == RUNG_ROW_RATIO)
        return rung_json_real(statistic->ratio);
    return rung_json_natural(statistic->value);
}

static void write_total(struct rung_json_writer *writer, struct rung_tally total, bool is_error)
{
    if (!is_error)
        rung_json_member(writer, "units", rung_json_natural(total.unit_count));
    for (uint32_t i = 0; i < total.type->row_count; i++) {
        const struct rung_row *row = &total.type->rows[i];
        struct rung_statistic statistic;
        if ((is_error && row->kind != RUNG_ROW_COUNTER) ||
            !rung_tally_read_row(total, row, &statistic))
            continue;
        json_t *value = statistic_json(&statistic);
        if (row->kind == RUNG_ROW_HISTOGRAM)
            value = rung_json_set(value, "buckets",
                                  buckets_json(rung_state_histogram(total.state_, row)));
        rung_json_member(writer, row->name, value);
    }
}

static void write_types(struct rung_json_writer *writer, const struct rung_result *result)
{
    rung_json_open(writer, "totals");
    for (uint32_t i = 0; i < result->type_count; i++) {
        struct rung_tally type = rung_result_type_at(result, i);
        rung_json_open(writer, type.name);
        write_total(writer, type, result->facts.is_error);
        rung_json_close(writer);
    }
    rung_json_close(writer);
}

/* The elements of an array may differ in type, and keys may not repeat. */
static void open_array(struct rung_json_writer *writer, const struct rung_result *result,
                       struct rung_tally array)
{
    char *key = NULL;
    if (rung_result_array(result, array.name).type == array.type) {
        rung_json_open(writer, array.name);
    } else if (asprintf(&key, "%s:%s", array.name, array.type->name) >= 0) {
        rung_json_open(writer, key);
        free(key);
    } else {
        writer->failure = ENOMEM;
    }
}

static void write_arrays(struct rung_json_writer *writer, const struct rung_result *result)
{
    rung_json_open(writer, "arrays");
    for (uint32_t i = 0; i < result->array_count; i++) {
        struct rung_tally array = rung_result_array_at(result, i);
        open_array(writer, result, array);
        rung_json_member(writer, "type", rung_json_text(array.type->name));
        write_total(writer, array, result->facts.is_error);
        rung_json_close(writer);
    }
    rung_json_close(writer);
}

static void write_chunks(struct rung_json_writer *writer,
                         const struct rung_approximation *approximation)
{
    rung_json_member(writer, "approximate", json_true());
    rung_json_open(writer, "chunks");
    rung_json_member(writer, "count", rung_json_natural(approximation->chunks));
    rung_json_member(writer, "warmup", rung_json_natural(approximation->warmup));
    rung_json_member(writer, "overlap", rung_json_natural(approximation->overlap));
    rung_json_open(writer, "error");
    rung_json_member(writer, "cycles", rung_json_natural(approximation->error->outcome.cycles));
    write_types(writer, approximation->error);
    write_arrays(writer, approximation->error);
    rung_json_close(writer);
    rung_json_close(writer);
}

static json_t *unit_json(struct rung_tally unit)
{
    json_t *object = rung_json_set(json_object(), "type", rung_json_text(unit.type->name));
    for (uint32_t i = 0; i < unit.type->row_count; i++) {
        struct rung_statistic statistic;
        if (rung_tally_read_row(unit, &unit.type->rows[i], &statistic))
            object = rung_json_set(object, statistic.row->name, statistic_json(&statistic));
    }
    return object;
}

static void write_units(struct rung_json_writer *writer, const struct rung_result *result)
{
    rung_json_open(writer, "units");
    for (uint32_t i = 0; i < result->facts.topology->unit_count && !writer->failure; i++) {
        struct rung_tally unit = rung_result_unit_at(result, i);
        rung_json_member(writer, unit.name, unit_json(unit));
    }
    rung_json_close(writer);
}

static json_t *legend_json(const struct rung_row *row)
{
    static const char *const kinds[] = {
        [RUNG_ROW_COUNTER] = "counter",
        [RUNG_ROW_PEAK] = "peak",
        [RUNG_ROW_HISTOGRAM] = "histogram",
        [RUNG_ROW_RATIO] = "ratio",
    };
    json_t *object = rung_json_set(json_object(), "kind", json_string(kinds[row->kind]));
    object = rung_json_set(object, "units", rung_json_text(row->units ? row->units : ""));
    if (row->kind == RUNG_ROW_RATIO) {
        object = rung_json_set(object, "numerator", rung_json_text(row->numerator));
        object = rung_json_set(object, "denominator", rung_json_text(row->denominator));
    }
    return rung_json_set(object, "doc", rung_json_text(row->doc ? row->doc : ""));
}

static void write_legend(struct rung_json_writer *writer, const struct rung_result *result)
{
    rung_json_open(writer, "statistics");
    for (uint32_t i = 0; i < result->type_count; i++) {
        const struct rung_type *type = result->totals[i].type;
        rung_json_open(writer, type->name);
        for (const struct rung_row *row = type->rows; row < type->rows + type->row_count; row++) {
            if (rung_row_is_statistic(row))
                rung_json_member(writer, row->name, legend_json(row));
        }
        rung_json_close(writer);
    }
    rung_json_close(writer);
}

static json_t *param_json(const struct rung_netlist_param *param)
{
    switch (param->storage) {
    case RUNG_BOOL:
        return json_boolean(param->value.natural);
    case RUNG_I32:
    case RUNG_I64:
        return json_integer(param->value.integer);
    case RUNG_DOUBLE:
        return rung_json_real(param->value.real);
    case RUNG_STRING:
        return rung_json_text(param->value.text);
    default:
        return rung_json_natural(param->value.natural);
    }
}

static void write_inputs(struct rung_json_writer *writer, const struct rung_run_facts *facts)
{
    const struct rung_topology *topology = facts->topology;
    json_t *overrides = json_array();
    for (const char *const *text = topology->overrides; text && *text; text++)
        overrides = rung_json_append(overrides, rung_json_text(*text));

    rung_json_member(writer, "version", json_string(rung_version()));
    rung_json_member(writer, "topology", rung_json_text(topology->file));
    rung_json_member(writer, "overrides", overrides);
    rung_json_member(writer, "mode", rung_json_text(rung_topology_mode(topology)));
    rung_json_member(writer, "interval",
                     topology->interval ? rung_json_natural(topology->interval) : json_null());
    rung_json_open(writer, "params");
    for (uint32_t i = 0; i < topology->param_count; i++)
        rung_json_member(writer, topology->params[i].name, param_json(&topology->params[i]));
    rung_json_close(writer);
    rung_json_member(writer, "clock_hz", rung_json_real(topology->clock_hz));
    rung_json_member(writer, "seed", rung_json_natural(facts->options.seed));
    rung_json_member(writer, "cycle_limit",
                     facts->options.cycles ? rung_json_natural(facts->options.cycles)
                                           : json_null());
    rung_json_member(writer, "warmup", rung_json_natural(facts->options.warmup));
}

static void write_host(struct rung_json_writer *writer, const struct rung_result *result,
                       double load_seconds)
{
    const struct rung_options *options = &result->facts.options;
    const struct rung_outcome *outcome = &result->outcome;
    rung_json_open(writer, "host");
    rung_json_member(writer, "threads", rung_json_natural(outcome->threads));
    rung_json_member(writer, "ranks", rung_json_natural(outcome->ranks));
    rung_json_member(writer, "sync", json_string(rung_sync_name(options->sync)));
    rung_json_member(writer, "scheduler", json_string(rung_scheduler_name(options->scheduler)));
    rung_json_member(writer, "partition", json_string(rung_partition_name(options->partition)));
    rung_json_member(writer, "lockstep", json_boolean(options->lockstep));
    rung_json_member(writer, "load_seconds", rung_json_real(load_seconds));
    rung_json_member(writer, "build_seconds", rung_json_real(outcome->build_seconds));
    rung_json_member(writer, "run_seconds", rung_json_real(outcome->run_seconds));
    rung_json_member(writer, "peak_rss_bytes", rung_json_natural(outcome->peak_rss_bytes));
    if (result->facts.profile)
        rung_profile_write(writer, result->facts.profile, result->facts.topology);
    rung_json_close(writer);
}

static void write_further(struct rung_json_writer *writer, const char *text)
{
    locale_t locale = rung_c_locale_enter();
    json_t *further = json_loads(text, 0, NULL);
    rung_c_locale_leave(locale);
    if (!json_is_object(further) && !writer->failure)
        writer->failure = EINVAL;
    for (void *at = json_object_iter(further); at; at = json_object_iter_next(further, at))
        rung_json_member(writer, json_object_iter_key(at), json_incref(json_object_iter_value(at)));
    json_decref(further);
}

bool rung_result_write_json(const struct rung_result *result, struct rung_json_options options,
                            FILE *file, struct rung_error *error)
{
    if (RUNG_USES_RESERVE(&options))
        return rung_refuse_later_options(error);
    if (options.per_unit && result->facts.options.ranks &&
        !(result->has_gathered && result->brought))
        return rung_error_set(error, RUNG_ERROR_FAILED,
                              "only rank 0 can write each unit, after rung_result_gather_units()");
    const struct rung_outcome *outcome = &result->outcome;
    struct rung_json_writer writer = {.file = file};
    flockfile(file);
    rung_json_open(&writer, NULL);
    rung_json_member(&writer, "format", json_integer(RUNG_RESULT_FORMAT));
    rung_json_member(&writer, "kind", json_string("result"));
    rung_json_member(&writer, "ended", json_string(rung_ending_name(outcome->ending)));
    rung_json_member(&writer, "cycles", rung_json_natural(outcome->cycles));
    rung_json_member(&writer, "measured_cycles", rung_json_natural(outcome->measured_cycles));
    rung_json_member(&writer, "digest", json_string(outcome->digest));
    write_inputs(&writer, &result->facts);
    if (options.further)
        write_further(&writer, options.further);
    write_types(&writer, result);
    write_arrays(&writer, result);
    if (options.per_unit)
        write_units(&writer, result);
    if (result->facts.approximation)
        write_chunks(&writer, result->facts.approximation);
    write_legend(&writer, result);
    write_host(&writer, result, options.load_seconds);
    rung_json_close(&writer);
    funlockfile(file);
    if (writer.failure)
        return rung_error_set(error, RUNG_ERROR_FAILED, "cannot write the result: %s",
                              strerror(writer.failure));
    return true;
}
