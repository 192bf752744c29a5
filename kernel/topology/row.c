#include "topology/row.h"

#include <float.h>
#include <math.h>

static const struct {
    int64_t min;
    uint64_t max;
} integer_limits[RUNG_STRING + 1] = {
    [RUNG_BOOL] = {0, 1},
    [RUNG_U8] = {0, UINT8_MAX},
    [RUNG_U16] = {0, UINT16_MAX},
    [RUNG_U32] = {0, UINT32_MAX},
    [RUNG_U64] = {0, UINT64_MAX},
    [RUNG_I32] = {INT32_MIN, INT32_MAX},
    [RUNG_I64] = {INT64_MIN, INT64_MAX},
};

/* A double cannot hold the largest 64-bit integers, and rounds them up out of range. */
static rung_wide clamped(double value, enum rung_storage storage)
{
    if (value >= (double)integer_limits[storage].max)
        return integer_limits[storage].max;
    return value > (double)integer_limits[storage].min ? (rung_wide)value
                                                       : integer_limits[storage].min;
}

struct rung_row_limits rung_row_limits(const struct rung_row *row)
{
    struct rung_row_limits limits = {.min = row->min != 0 ? row->min : -DBL_MAX,
                                     .max = row->max != 0 ? row->max : DBL_MAX};
    if (row->storage == RUNG_DOUBLE)
        return limits;
    limits.whole_min = clamped(ceil(limits.min), row->storage);
    limits.whole_max = clamped(floor(limits.max), row->storage);
    limits.min = (double)limits.whole_min;
    limits.max = (double)limits.whole_max;
    return limits;
}

enum rung_reading rung_row_reading(const struct rung_row *row)
{
    if (row->choices || row->storage == RUNG_STRING)
        return RUNG_READ_TEXT;
    return row->storage == RUNG_BOOL ? RUNG_READ_CONDITION : RUNG_READ_NUMBER;
}

/* In two's complement, `natural` and `integer` have the same bits. */
static union rung_value whole_value(rung_wide whole)
{
    return (union rung_value){.natural = (uint64_t)whole};
}

union rung_value rung_row_default(const struct rung_row *row)
{
    if (row->storage == RUNG_STRING)
        return (union rung_value){.text = row->text ? row->text : ""};
    if (row->storage == RUNG_DOUBLE)
        return (union rung_value){.real = row->preset};
    return whole_value(clamped(row->preset, row->storage));
}

union rung_value rung_row_value(struct rung_load *load, const struct rung_row *row,
                                struct rung_datum datum, rung_position position)
{
    struct rung_use use = {row->name, row->units, position};
    if (row->choices)
        return whole_value(rung_datum_choice(load, datum, use, row->choices));
    if (row->storage == RUNG_BOOL)
        return whole_value(rung_datum_bool(load, datum, use));
    if (row->is_file)
        rung_datum_need_path(load, datum, use);
    if (row->storage == RUNG_STRING) {
        const char *text = rung_datum_text(load, datum);
        return (union rung_value){
            .text = row->is_file ? rung_source_file_resolve(load, datum.position, text) : text};
    }
    struct rung_row_limits limits = rung_row_limits(row);
    if (row->storage == RUNG_DOUBLE)
        return (union rung_value){.real =
                                      rung_datum_real(load, datum, use, limits.min, limits.max)};
    return whole_value(rung_datum_whole(load, datum, use, limits.whole_min, limits.whole_max));
}

uint32_t rung_row_find(const struct rung_type *type, enum rung_row_kind kind, const char *name)
{
    for (uint32_t i = 0; i < type->row_count; i++) {
        if (type->rows[i].kind == kind && strcmp(type->rows[i].name, name) == 0)
            return i;
    }
    return RUNG_NONE;
}
