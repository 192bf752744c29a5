#include "observe/sampler.h"

#include "engine/inspect.h"
#include "observe/glimpse.h"
#include "observe/pattern.h"
#include "observe/text.h"
#include "stats/state.h"
#include "stats/totals.h"
#include "topology/number.h"

#include <inttypes.h>
#include <rung/output.h>
#include <stdlib.h>
#include <string.h>

enum {
    NAME_BYTES_MAX = 4096,
    /* A run that stays quiet for this many rows may get some past its end. */
    WAITING_BYTES_MAX = 64 << 20
};

bool rung_sampler_init(struct rung_sampler *sampler, const struct rung_topology *topology,
                       const struct rung_sample_options *options, struct rung_error *error)
{
    *sampler = (struct rung_sampler){options->file, options->every, .next_look = RUNG_IDLE};
    if (!options->file)
        return true;
    if (options->every == 0 || options->every > RUNG_CYCLE_MAX)
        return rung_error_set(error, RUNG_ERROR_INPUT,
                              "samples must lie from 1 to 2^62 cycles apart");
    sampler->next_look = options->from;
    sampler->waiting = open_memstream(&sampler->waiting_text, &sampler->waiting_size);
    if (!sampler->waiting)
        return rung_error_no_memory(error);
    if (options->units)
        sampler->chosen = rung_choose_units(topology, options->units, error);
    return !options->units || sampler->chosen;
}

void rung_sampler_finish(struct rung_sampler *sampler)
{
    if (sampler->waiting)
        (void)fclose(sampler->waiting);
    free(sampler->waiting_text);
    free(sampler->chosen);
}

static void write_name(FILE *file, struct rung_tally tally, const struct rung_row *row,
                       const char *part)
{
    char name[NAME_BYTES_MAX];
    (void)snprintf(name, sizeof name, "%s.%s%s", tally.name, row->name, part);
    (void)fputc(',', file);
    rung_output_csv_text(file, name);
}

static void write_names(FILE *file, struct rung_tally tally, const struct rung_row *row)
{
    static const char *const parts[] = {".count", ".sum", ".p50", ".p99", ".max"};
    if (row->kind != RUNG_ROW_HISTOGRAM) {
        write_name(file, tally, row, "");
        return;
    }
    for (size_t i = 0; i < sizeof parts / sizeof parts[0]; i++)
        write_name(file, tally, row, parts[i]);
}

static void write_values(FILE *file, struct rung_tally tally, const struct rung_row *row)
{
    struct rung_statistic statistic;
    rung_tally_read_row(tally, row, &statistic);
    const struct rung_distribution *histogram = &statistic.histogram;
    if (row->kind == RUNG_ROW_HISTOGRAM)
        (void)fprintf(file, ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%" PRIu64,
                      histogram->count, histogram->sum, histogram->p50, histogram->p99,
                      histogram->max);
    else if (row->kind == RUNG_ROW_RATIO)
        (void)fprintf(file, ",%s", rung_number_format(statistic.ratio).text);
    else
        (void)fprintf(file, ",%" PRIu64, statistic.value);
}

typedef void cell_writer(FILE *file, struct rung_tally tally, const struct rung_row *row);

static void write_tally(FILE *file, struct rung_tally tally, cell_writer *write)
{
    for (uint32_t i = 0; i < tally.type->row_count; i++) {
        if (rung_row_is_statistic(&tally.type->rows[i]))
            write(file, tally, &tally.type->rows[i]);
    }
}

static void write_line(const struct rung_sampler *sampler, FILE *file,
                       const struct rung_result *result, cell_writer *write)
{
    for (uint32_t i = 0; sampler->chosen && i < result->facts.topology->unit_count; i++) {
        if (sampler->chosen[i])
            write_tally(file, rung_result_unit_at(result, i), write);
    }
    for (uint32_t i = 0; !sampler->chosen && i < result->array_count; i++)
        write_tally(file, rung_result_array_at(result, i), write);
    for (uint32_t i = 0; !sampler->chosen && i < result->type_count; i++) {
        if (result->totals[i].group_count > RUNG_ARRAYS_PER_TYPE_MAX)
            write_tally(file, rung_result_type_at(result, i), write);
    }
    (void)fputc('\n', file);
}

static bool add_row(void *context, struct rung_simulation *simulation)
{
    struct rung_sampler *sampler = context;
    const struct rung_plan *plan = &simulation->crew->plan;
    struct rung_run_facts facts = {plan->topology, plan->states, .cycles = simulation->now,
                                   .measured_from = simulation->measured_from};
    struct rung_result *result = rung_result_create(&facts, &simulation->failure);
    if (!result)
        return false;
    if (!sampler->has_header) {
        (void)fputs("cycle,measured_cycles", sampler->file);
        write_line(sampler, sampler->file, result, write_names);
    }
    sampler->has_header = true;
    sampler->latest_row = simulation->now;
    (void)fprintf(sampler->waiting, "%" PRIu64 ",%" PRIu64, simulation->now,
                  result->outcome.measured_cycles);
    write_line(sampler, sampler->waiting, result, write_values);
    rung_result_destroy(result);
    return (fflush(sampler->waiting) == 0 && !ferror(sampler->waiting)) ||
           rung_error_no_memory(&simulation->failure);
}

static void release_rows(struct rung_sampler *sampler, bool keeps)
{
    if (keeps && sampler->waiting_size)
        (void)fwrite(sampler->waiting_text, 1, sampler->waiting_size, sampler->file);
    rewind(sampler->waiting);
    sampler->waiting_size = 0;
}

bool rung_sampler_look(struct rung_sampler *sampler, struct rung_simulation *simulation)
{
    rung_cycle now = simulation->now;
    sampler->next_look = now - now % sampler->every + sampler->every;
    if (now == 0 || now % sampler->every)
        return true;
    if (rung_plan_active_until(&simulation->crew->plan) > sampler->latest_row ||
        sampler->waiting_size > WAITING_BYTES_MAX)
        release_rows(sampler, true);
    return rung_glimpse(simulation, add_row, sampler) &&
           rung_check_stream(sampler->file, "samples", &simulation->failure);
}

bool rung_sampler_close(struct rung_sampler *sampler, struct rung_simulation *simulation,
                        struct rung_error *error)
{
    if (!sampler->file)
        return true;
    bool has_failed = simulation->failure.kind != RUNG_ERROR_NONE;
    release_rows(sampler, has_failed || simulation->now > sampler->latest_row);
    if (!has_failed && simulation->ending != RUNG_RUNNING) {
        if (!add_row(sampler, simulation))
            return rung_simulation_is_sound(simulation, error);
        release_rows(sampler, true);
    }
    (void)fflush(sampler->file);
    return rung_check_stream(sampler->file, "samples", error);
}
