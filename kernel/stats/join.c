#include "stats/join.h"

#include "stats/state.h"
#include "topology/netlist.h"

#include <rung/internal/ranks.h>
#include <stdlib.h>
#include <string.h>

/* Ranks run the same build, so statistics travel as they lie in memory. */
static void write_state(FILE *stream, const struct rung_type *type, const void *state)
{
    for (const struct rung_row *row = type->rows; row < type->rows + type->row_count; row++) {
        if (row->kind == RUNG_ROW_COUNTER || row->kind == RUNG_ROW_PEAK)
            (void)fwrite((const char *)state + row->offset, sizeof(uint64_t), 1, stream);
        if (row->kind != RUNG_ROW_HISTOGRAM)
            continue;
        const struct rung_histogram *histogram = rung_state_histogram(state, row);
        size_t size = rung_buckets_size(histogram->many);
        (void)fwrite(histogram, sizeof *histogram, 1, stream);
        (void)fwrite(&size, sizeof size, 1, stream);
        if (size)
            (void)fwrite(histogram->many, size, 1, stream);
    }
}

static void take(const char **cursor, void *value, size_t size)
{
    memcpy(value, *cursor, size);
    *cursor += size;
}

/* A struct with only the statistics; NULL if memory ran out. */
static void *read_state(const char **cursor, const struct rung_type *type)
{
    char *state = calloc(1, type->size);
    bool done = state;
    for (const struct rung_row *row = type->rows; done && row < type->rows + type->row_count;
         row++) {
        if (row->kind == RUNG_ROW_COUNTER || row->kind == RUNG_ROW_PEAK)
            take(cursor, state + row->offset, sizeof(uint64_t));
        if (row->kind != RUNG_ROW_HISTOGRAM)
            continue;
        struct rung_histogram *histogram = (void *)(state + row->offset);
        size_t size = 0;
        take(cursor, histogram, sizeof *histogram);
        take(cursor, &size, sizeof size);
        histogram->many = size ? rung_buckets_copy(*cursor, size) : NULL;
        *cursor += size;
        done = !size || histogram->many;
    }
    if (done)
        return state;
    rung_state_destroy(type, state);
    return NULL;
}

struct joining {
    struct rung_result *result;
    rung_digest *digest;
    struct rung_error *error;
    bool done;

    FILE *stream; /* this rank's part */
    char *bytes;
    size_t size;
};

static bool begin_part(struct joining *joining)
{
    joining->stream = open_memstream(&joining->bytes, &joining->size);
    joining->done = joining->stream || rung_error_no_memory(joining->error);
    return joining->done;
}

static bool share_part(struct joining *joining, rung_ranks_taker *taker, bool with_all)
{
    struct rung_ranks *ranks = joining->result->facts.options.ranks;
    if (joining->stream) {
        bool is_whole = !ferror(joining->stream);
        if (fclose(joining->stream) != 0 || !is_whole)
            joining->done = rung_error_no_memory(joining->error);
    }
    bool done = rung_ranks_agree(ranks, joining->done, joining->error);
    if (done)
        (with_all ? rung_ranks_gather_everywhere
                  : rung_ranks_gather)(ranks, joining->bytes, joining->size, taker, joining);
    free(joining->bytes);
    return done && rung_ranks_agree(ranks, joining->done, joining->error);
}

static void take_totals(void *context, uint32_t rank, const void *bytes, size_t size)
{
    (void)size;
    struct joining *joining = context;
    struct rung_result *result = joining->result;
    if (rank == result->facts.options.ranks->self)
        return;
    const char *cursor = bytes;
    rung_digest digest = 0;
    take(&cursor, &digest, sizeof digest);
    *joining->digest += digest;
    for (uint32_t i = 0; joining->done && i < result->type_count + result->array_count; i++) {
        struct rung_total *total = &result->totals[i];
        struct rung_tally part = {.name = total->name, .type = total->type};
        take(&cursor, &part.unit_count, sizeof part.unit_count);
        void *state = read_state(&cursor, total->type);
        part.state_ = state;
        joining->done = state ? rung_total_add(total, part, joining->error)
                              : rung_error_no_memory(joining->error);
        rung_state_destroy(total->type, state);
    }
}

bool rung_result_join(struct rung_result *result, rung_digest *digest, struct rung_error *error)
{
    rung_ranks_greatest(result->facts.options.ranks, &result->outcome.peak_rss_bytes, 1);
    struct joining joining = {.result = result, .digest = digest, .error = error};
    if (begin_part(&joining))
        (void)fwrite(digest, sizeof *digest, 1, joining.stream);
    for (uint32_t i = 0; joining.done && i < result->type_count + result->array_count; i++) {
        const struct rung_total *total = &result->totals[i];
        (void)fwrite(&total->unit_count, sizeof total->unit_count, 1, joining.stream);
        write_state(joining.stream, total->type, total->state);
    }
    return share_part(&joining, take_totals, true);
}

static void take_units(void *context, uint32_t rank, const void *bytes, size_t size)
{
    (void)rank;
    struct joining *joining = context;
    struct rung_result *result = joining->result;
    const struct rung_topology *topology = result->facts.topology;
    if (!result->brought)
        result->brought = calloc((size_t)topology->unit_count + 1, sizeof *result->brought);
    bool done = joining->done && result->brought;
    for (const char *cursor = bytes; done && cursor < (const char *)bytes + size;) {
        uint32_t number = 0;
        take(&cursor, &number, sizeof number);
        struct rung_brought_unit *unit = &result->brought[number];
        unit->type = rung_topology_unit_type(topology, number);
        unit->state = read_state(&cursor, unit->type);
        done = unit->state;
    }
    result->brought_count = result->brought ? topology->unit_count : 0;
    joining->done = done || rung_error_no_memory(joining->error);
}

bool rung_result_gather_units(struct rung_result *result, struct rung_error *error)
{
    const struct rung_run_facts *facts = &result->facts;
    if (!facts->options.ranks || result->has_gathered)
        return true;
    struct joining joining = {.result = result, .error = error};
    bool has_part = begin_part(&joining) && facts->options.ranks->self != 0;
    for (uint32_t unit = 0; has_part && unit < facts->topology->unit_count; unit++) {
        if (!facts->states[unit])
            continue;
        (void)fwrite(&unit, sizeof unit, 1, joining.stream);
        write_state(joining.stream, rung_topology_unit_type(facts->topology, unit),
                    facts->states[unit]);
    }
    result->has_gathered = share_part(&joining, take_units, false);
    return result->has_gathered;
}

void rung_result_drop_units(struct rung_result *result)
{
    for (uint32_t unit = 0; unit < result->brought_count; unit++)
        rung_state_destroy(result->brought[unit].type, result->brought[unit].state);
    free(result->brought);
}
