/*
 * The text is a row of numbers: the cycles, and then each unit's statistics in its table's order. A
 * histogram is its count and, unless that is 0, its sum, least, most, and the words of its buckets.
 */
#include "stats/sheet.h"

#include "base/error.h"
#include "stats/collect.h"
#include "stats/state.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    BUCKET_WORDS_MAX = 2048
};

bool rung_sheet_init(struct rung_sheet *sheet, const struct rung_topology *topology,
                     struct rung_error *error)
{
    uint32_t count = rung_topology_unit_count(topology);
    void **states = calloc(count + 1, sizeof *states);
    *sheet = (struct rung_sheet){topology, states, 0};
    bool done = states != NULL;
    for (uint32_t unit = 0; done && unit < count; unit++) {
        states[unit] = calloc(1, rung_topology_unit_type(topology, unit)->size);
        done = states[unit] != NULL;
    }
    return done || rung_error_no_memory(error);
}

void rung_sheet_finish(struct rung_sheet *sheet)
{
    for (uint32_t unit = 0; sheet->states && sheet->states[unit]; unit++) {
        rung_stats_clear(rung_topology_unit_type(sheet->topology, unit), sheet->states[unit]);
        free(sheet->states[unit]);
    }
    free((void *)sheet->states);
}

static void write_number(FILE *file, uint64_t number)
{
    (void)fprintf(file, " %" PRIu64, number);
}

static bool write_histogram(FILE *file, const struct rung_histogram *histogram)
{
    write_number(file, histogram->count);
    if (!histogram->count)
        return true;
    struct rung_histogram flat = {0}; /* with all its buckets in `many` */
    rung_histogram_merge(&flat, histogram);
    size_t words = rung_buckets_size(flat.many) / sizeof(uint64_t);
    write_number(file, flat.sum);
    write_number(file, flat.min);
    write_number(file, flat.max);
    write_number(file, words);
    for (size_t i = 0; i < words; i++) {
        uint64_t word;
        memcpy(&word, (const char *)flat.many + i * sizeof word, sizeof word);
        write_number(file, word);
    }
    bool is_whole = !rung_histogram_fault(&flat);
    rung_histogram_clear(&flat);
    return is_whole;
}

static bool write_unit(FILE *file, const struct rung_sheet *sheet, uint32_t unit,
                       struct rung_error *error)
{
    const struct rung_type *type = rung_topology_unit_type(sheet->topology, unit);
    struct rung_tally tally = {.name = rung_topology_unit_path(sheet->topology, unit),
                               .type = type,
                               .state_ = sheet->states[unit]};
    if (!rung_tally_check(tally, error))
        return false;
    for (const struct rung_row *row = type->rows; row < type->rows + type->row_count; row++) {
        if (row->kind == RUNG_ROW_COUNTER || row->kind == RUNG_ROW_PEAK)
            write_number(file, rung_state_number(tally.state_, row));
        else if (row->kind == RUNG_ROW_HISTOGRAM &&
                 !write_histogram(file, rung_state_histogram(tally.state_, row)))
            return rung_error_no_memory(error);
    }
    return true;
}

char *rung_sheet_write(const struct rung_sheet *sheet, struct rung_error *error)
{
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    if (!file) {
        rung_error_no_memory(error);
        return NULL;
    }
    write_number(file, sheet->cycles);
    bool done = true;
    for (uint32_t unit = 0; done && unit < rung_topology_unit_count(sheet->topology); unit++)
        done = write_unit(file, sheet, unit, error);
    bool has_failed = ferror(file);
    if ((fclose(file) != 0 || has_failed || !text) && done)
        done = rung_error_no_memory(error);
    if (done)
        return text;
    free(text);
    return NULL;
}

static bool read_number(const char **text, uint64_t *number)
{
    const char *start = *text;
    if (start[0] != ' ' || start[1] < '0' || start[1] > '9')
        return false;
    char *end = NULL;
    errno = 0;
    *number = strtoull(start, &end, 10);
    *text = end;
    return errno == 0;
}

static bool read_histogram(const char **text, struct rung_histogram *histogram)
{
    if (!read_number(text, &histogram->count))
        return false;
    if (!histogram->count)
        return true;
    uint64_t count = 0, words[BUCKET_WORDS_MAX];
    bool done = read_number(text, &histogram->sum) && read_number(text, &histogram->min) &&
                read_number(text, &histogram->max) && read_number(text, &count) &&
                count <= BUCKET_WORDS_MAX;
    for (size_t i = 0; done && i < count; i++)
        done = read_number(text, &words[i]);
    if (done)
        histogram->many = rung_buckets_copy(words, count * sizeof *words);
    return done && !rung_histogram_fault(histogram);
}

static bool read_unit(const char **text, const struct rung_type *type, char *state)
{
    rung_stats_clear(type, state);
    bool done = true;
    for (const struct rung_row *row = type->rows; done && row < type->rows + type->row_count;
         row++) {
        void *member = state + row->offset;
        if (row->kind == RUNG_ROW_COUNTER || row->kind == RUNG_ROW_PEAK)
            done = read_number(text, member);
        else if (row->kind == RUNG_ROW_HISTOGRAM)
            done = read_histogram(text, member);
    }
    return done;
}

bool rung_sheet_read(struct rung_sheet *sheet, const char *text, struct rung_error *error)
{
    bool done = read_number(&text, &sheet->cycles);
    for (uint32_t unit = 0; done && unit < rung_topology_unit_count(sheet->topology); unit++)
        done =
            read_unit(&text, rung_topology_unit_type(sheet->topology, unit), sheet->states[unit]);
    return (done && !*text) ||
           rung_error_set(error, RUNG_ERROR_INPUT,
                          "the statistics of a lap are damaged, or those of another topology");
}
