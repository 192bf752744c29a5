#include "topology/table.h"

#include "base/reserved.h"
#include "topology/row.h"

#include <math.h>

static bool is_name(const char *text, bool allows_dots)
{
    if (!text || !rung_is_letter(*text))
        return false;
    while (rung_is_name_character(*text) ||
           (allows_dots && *text == '.' && rung_is_letter(text[1])))
        text++;
    return !*text;
}

/* Rows in different sections may share a name, as a parameter and a statistic often do. */
enum section {
    PARAMS,
    PORTS,
    STATISTICS,
    STREAMS,
    HOOKS
};

static enum section section_of(const struct rung_row *row)
{
    switch (row->kind) {
    case RUNG_ROW_PARAM:
        return PARAMS;
    case RUNG_ROW_INPUT:
    case RUNG_ROW_OUTPUT:
        return PORTS;
    case RUNG_ROW_RANDOM:
    case RUNG_ROW_TRANSIENT:
        return STREAMS;
    case RUNG_ROW_HOOK:
        return HOOKS;
    default:
        return STATISTICS;
    }
}

/* Each of these gives what is wrong with a row, or NULL. */
static const char *repeat_fault(const struct rung_type *type, const struct rung_row *row)
{
    for (const struct rung_row *earlier = type->rows; earlier < row; earlier++) {
        if (section_of(earlier) != section_of(row))
            continue;
        if (row->kind == RUNG_ROW_HOOK) {
            if (earlier->hook == row->hook)
                return "is the second function for its hook";
        } else if (strcmp(earlier->name, row->name) == 0) {
            if (!rung_row_is_port(row) || earlier->kind == row->kind)
                return "is declared twice";
            if (earlier->is_array != row->is_array)
                return "is an array in one direction only";
        }
    }
    return NULL;
}

static uint32_t word_count(const char *words)
{
    uint32_t count = 0;
    for (; *words; words++)
        count += words[0] != ' ' && (words[1] == ' ' || !words[1]);
    return count;
}

static const char *param_fault(const struct rung_row *row)
{
    if (rung_word_position("type period where", row->name) != RUNG_NONE)
        return "has a name that topologies use for every unit";
    if (row->storage > RUNG_STRING)
        return "has an unknown storage";
    if (row->choices && (row->storage == RUNG_STRING || row->storage == RUNG_DOUBLE))
        return "has choices, so it must be an integer";
    if (row->storage == RUNG_STRING)
        return NULL;
    if (row->is_file)
        return "names a file, so it must be text";
    struct rung_row_limits limits = rung_row_limits(row);
    if (row->choices)
        limits = (struct rung_row_limits){.max = (double)word_count(row->choices) - 1};
    if (!(limits.min <= limits.max))
        return "has an empty range";
    if (row->required)
        return NULL;
    if (!(row->preset >= limits.min && row->preset <= limits.max))
        return "has a default outside its range";
    if (row->storage != RUNG_DOUBLE && row->preset != floor(row->preset))
        return "has a default that is not a whole number";
    return NULL;
}

static bool is_of_later_release(const struct rung_message *message)
{
    for (uint32_t i = 0; i < message->field_count; i++) {
        if (RUNG_USES_RESERVE(&message->fields[i]) || message->fields[i].storage > RUNG_STRING)
            return true;
    }
    return RUNG_USES_RESERVE(message);
}

static const char *port_fault(const struct rung_type *type, const struct rung_row *row)
{
    if (!row->message || !row->message()->name)
        return "has no message";
    if (is_of_later_release(row->message()))
        return "has a message that needs a later release of Rung";
    if (row->same_rank_if && *row->same_rank_if &&
        rung_row_find(type, RUNG_ROW_PARAM, row->same_rank_if) == RUNG_NONE)
        return "has a 'same_rank_if' that names no parameter";
    if (!row->extra)
        return NULL;
    uint32_t extra = rung_row_find(type, RUNG_ROW_PARAM, row->extra);
    if (extra == RUNG_NONE)
        return "has an 'extra' that names no parameter";
    enum rung_storage storage = type->rows[extra].storage;
    if (storage < RUNG_U8 || storage > RUNG_U64)
        return "has an 'extra' that is not an unsigned integer";
    return NULL;
}

static bool names_counter(const struct rung_type *type, const char *name)
{
    return name && rung_row_find(type, RUNG_ROW_COUNTER, name) != RUNG_NONE;
}

static const char *statistic_fault(const struct rung_type *type, const struct rung_row *row)
{
    if (strcmp(row->name, "units") == 0)
        return "has the name that totals use for the number of units";
    if (row->kind != RUNG_ROW_RATIO)
        return NULL;
    if (!names_counter(type, row->numerator))
        return "has a numerator that names no counter";
    if (!names_counter(type, row->denominator) &&
        !(row->denominator && strcmp(row->denominator, "cycles") == 0))
        return "has a denominator that names no counter";
    return NULL;
}

static const char *row_fault(const struct rung_type *type, const struct rung_row *row)
{
    if (RUNG_USES_RESERVE(row) || row->hook > RUNG_HOOK_HEAD_START_)
        return "needs a later release of Rung";
    if (row->kind > RUNG_ROW_HOOK)
        return "is of an unknown kind";
    if (row->offset >= type->size)
        return "lies outside the unit's struct";
    const char *fault = repeat_fault(type, row);
    if (fault || section_of(row) > STATISTICS)
        return fault;
    if (!is_name(row->name, section_of(row) != PORTS))
        return "must be named with letters, digits and '_'";
    if (section_of(row) == PARAMS)
        return param_fault(row);
    return section_of(row) == PORTS ? port_fault(type, row) : statistic_fault(type, row);
}

bool rung_table_check(const struct rung_type *type, struct rung_error *error)
{
    if (type->abi != RUNG_ABI || type->row_size != sizeof(struct rung_row))
        return rung_error_set(error, RUNG_ERROR_INPUT,
                              "a unit type was built for ABI %u with rows of %u bytes, but this "
                              "Rung has ABI %d with rows of %zu; build it again",
                              type->abi, type->row_size, RUNG_ABI, sizeof(struct rung_row));
    if (!is_name(type->name, true))
        return rung_error_set(error, RUNG_ERROR_INPUT,
                              "'%s' cannot name a unit type; use a name such as 'family.name'",
                              type->name ? type->name : "");
    if (RUNG_USES_RESERVE(type))
        return rung_error_set(error, RUNG_ERROR_INPUT,
                              "unit type '%s' needs a later release of Rung", type->name);
    bool is_sound = type->row_count < UINT16_MAX;
    for (uint32_t i = 0; is_sound && i < type->row_count; i++)
        is_sound = type->rows[i].name != NULL;
    if (!is_sound)
        return rung_error_set(error, RUNG_ERROR_INPUT,
                              "unit type '%s' has too many rows, or one with no name", type->name);
    for (uint32_t i = 0; i < type->row_count; i++) {
        const char *fault = row_fault(type, &type->rows[i]);
        if (fault)
            return rung_error_set(error, RUNG_ERROR_INPUT, "unit type '%s': '%s' %s", type->name,
                                  type->rows[i].name, fault);
    }
    return true;
}
