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
                       const struct rung_sample_options *options, bool is_wanted,
                       struct rung_error *error)
{
    *sampler = (struct rung_sampler){options->file, .next_look = RUNG_IDLE};
    if (!is_wanted)
        return true;
    if (options->every == 0 || options->every > RUNG_CYCLE_MAX)
        return rung_error_set(error, RUNG_ERROR_INPUT,
                              "samples must lie from 1 to 2^62 cycles apart");
    sampler->every = options->every;
    sampler->next_look = options->from;
    sampler->waiting = open_memstream(&sampler->waiting_text, &sampler->waiting_size);
    if (!sampler->waiting)
        return rung_error_no_memory(error);
    if (!options->units)
        return true;
    sampler->states = (void **)calloc((size_t)topology->unit_count + 1, sizeof *sampler->states);
    if (!sampler->states)
        return rung_error_no_memory(error);
    sampler->chosen = rung_choose_units(topology, options->units, error);
    return sampler->chosen != NULL;
}

void rung_sampler_finish(struct rung_sampler *sampler)
{
    if (sampler->waiting)
        (void)fclose(sampler->waiting);
    free(sampler->waiting_text);
    free(sampler->chosen);
    free((void *)sampler->states);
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

static bool write_row(struct rung_sampler *sampler, const struct rung_result *result)
{
    if (!sampler->has_header) {
        (void)fputs("cycle,measured_cycles", sampler->file);
        write_line(sampler, sampler->file, result, write_names);
    }
    sampler->has_header = true;
    (void)fprintf(sampler->waiting, "%" PRIu64 ",%" PRIu64, result->outcome.cycles,
                  result->outcome.measured_cycles);
    write_line(sampler, sampler->waiting, result, write_values);
    return fflush(sampler->waiting) == 0 && !ferror(sampler->waiting);
}

/* A result of the chosen units alone, so that no others are summed or sent to rank 0. */
static void *const *states_to_read(struct rung_sampler *sampler, const struct rung_plan *plan)
{
    if (!sampler->chosen)
        return plan->states;
    for (uint32_t unit = 0; unit < plan->topology->unit_count; unit++) {
        if (sampler->chosen[unit])
            sampler->states[unit] = plan->states[unit];
    }
    return sampler->states;
}

static bool add_row(void *context, struct rung_simulation *simulation)
{
    struct rung_sampler *sampler = context;
    struct rung_error *failure = &simulation->failure;
    const struct rung_plan *plan = &simulation->crew->plan;
    struct rung_run_facts facts = {plan->topology, states_to_read(sampler, plan),
                                   .options.ranks = plan->ranks, .cycles = simulation->now,
                                   .measured_from = simulation->measured_from};
    struct rung_result *result = rung_result_create(&facts, failure);
    bool done = result && (!sampler->chosen || rung_result_gather_units(result, failure)) &&
                (!sampler->file || write_row(sampler, result) || rung_error_no_memory(failure));
    sampler->latest_row = simulation->now;
    rung_result_destroy(result);
    return done;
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
    if (rung_glimpse(simulation, add_row, sampler))
        rung_check_stream(sampler->file, "samples", &simulation->failure);
    return rung_simulation_agree(simulation);
}

bool rung_sampler_close(struct rung_sampler *sampler, struct rung_simulation *simulation,
                        struct rung_error *error)
{
    if (!sampler->every)
        return true;
    bool has_failed = simulation->failure.kind != RUNG_ERROR_NONE;
    release_rows(sampler, has_failed || simulation->now > sampler->latest_row);
    if (!has_failed && simulation->ending != RUNG_RUNNING) {
        if (!add_row(sampler, simulation))
            return rung_simulation_is_sound(simulation, error);
        release_rows(sampler, true);
    }
    if (sampler->file)
        (void)fflush(sampler->file);
    return rung_check_stream(sampler->file, "samples", error);
}
