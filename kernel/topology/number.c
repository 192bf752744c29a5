#include "topology/number.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    DIGITS_MAX = 100,
    EXPONENT_MAX = 9999
};

/* A unit multiplies by 10^decimal * 2^binary. */
static const struct unit {
    const char *name;
    int decimal, binary;
    enum rung_measure measure;
} units[] = {
    {"k", 3, 0, RUNG_MEASURE_NONE},        {"M", 6, 0, RUNG_MEASURE_NONE},
    {"G", 9, 0, RUNG_MEASURE_NONE},        {"T", 12, 0, RUNG_MEASURE_NONE},
    {"Ki", 0, 10, RUNG_MEASURE_NONE},      {"Mi", 0, 20, RUNG_MEASURE_NONE},
    {"Gi", 0, 30, RUNG_MEASURE_NONE},      {"Ti", 0, 40, RUNG_MEASURE_NONE},
    {"B", 0, 0, RUNG_MEASURE_NONE},        {"bytes", 0, 0, RUNG_MEASURE_NONE},
    {"KiB", 0, 10, RUNG_MEASURE_NONE},     {"MiB", 0, 20, RUNG_MEASURE_NONE},
    {"GiB", 0, 30, RUNG_MEASURE_NONE},     {"TiB", 0, 40, RUNG_MEASURE_NONE},
    {"kB", 0, 10, RUNG_MEASURE_NONE},      {"KB", 0, 10, RUNG_MEASURE_NONE},
    {"MB", 0, 20, RUNG_MEASURE_NONE},      {"GB", 0, 30, RUNG_MEASURE_NONE},
    {"TB", 0, 40, RUNG_MEASURE_NONE},      {"cycles", 0, 0, RUNG_MEASURE_NONE},
    {"s", 0, 0, RUNG_MEASURE_TIME},        {"ms", -3, 0, RUNG_MEASURE_TIME},
    {"us", -6, 0, RUNG_MEASURE_TIME},      {"\u00b5s", -6, 0, RUNG_MEASURE_TIME},
    {"\u03bcs", -6, 0, RUNG_MEASURE_TIME}, {"ns", -9, 0, RUNG_MEASURE_TIME},
    {"ps", -12, 0, RUNG_MEASURE_TIME},     {"Hz", 0, 0, RUNG_MEASURE_FREQUENCY},
    {"kHz", 3, 0, RUNG_MEASURE_FREQUENCY}, {"MHz", 6, 0, RUNG_MEASURE_FREQUENCY},
    {"GHz", 9, 0, RUNG_MEASURE_FREQUENCY}, {"THz", 12, 0, RUNG_MEASURE_FREQUENCY},
    {"MB/s", 6, 0, RUNG_MEASURE_RATE},     {"GB/s", 9, 0, RUNG_MEASURE_RATE},
    {"TB/s", 12, 0, RUNG_MEASURE_RATE},    {"Mb/s", 6, -3, RUNG_MEASURE_RATE},
    {"Gb/s", 9, -3, RUNG_MEASURE_RATE},    {"Tb/s", 12, -3, RUNG_MEASURE_RATE},
    {"Mbps", 6, -3, RUNG_MEASURE_RATE},    {"Gbps", 9, -3, RUNG_MEASURE_RATE},
    {"Tbps", 12, -3, RUNG_MEASURE_RATE},
};

/* The number is digits * 10^exponent. */
struct decimal {
    char digits[DIGITS_MAX + 1];
    size_t count;
    int exponent;
    bool has_point, has_exponent;
};

static _Noreturn void fail_on_size(struct rung_cursor *cursor, rung_position position)
{
    rung_load_fail(cursor->load, position, "overflow: the number is too large");
}

static unsigned digit_value(char c)
{
    if (rung_is_digit(c))
        return (unsigned)(c - '0');
    int lower = c | 0x20;
    return lower >= 'a' && lower <= 'f' ? (unsigned)(lower - 'a' + 10) : 16;
}

/* The base that a prefix such as 0x names, or 0. */
static unsigned base_of(const char *at)
{
    if (at[0] != '0' || !at[1])
        return 0;
    unsigned base = (at[1] | 0x20) == 'x' ? 16 : 0;
    if (at[1] == 'o' || at[1] == 'b')
        base = at[1] == 'o' ? 8 : 2;
    return digit_value(at[2]) < base ? base : 0;
}

static rung_wide parse_in_base(struct rung_cursor *cursor, unsigned base, rung_position position)
{
    rung_wide value = 0;
    for (cursor->at += 2; digit_value(*cursor->at) < base || *cursor->at == '_'; cursor->at++) {
        if (*cursor->at != '_')
            value = value * base + digit_value(*cursor->at);
        if (value > UINT64_MAX)
            fail_on_size(cursor, position);
    }
    return value;
}

static int take_digits(struct rung_cursor *cursor, struct decimal *decimal)
{
    int taken = 0;
    for (; rung_is_digit(*cursor->at); taken++) {
        if (decimal->count == DIGITS_MAX)
            rung_load_fail(cursor->load, rung_cursor_position(cursor),
                           "a number has more than %d digits", DIGITS_MAX);
        decimal->digits[decimal->count++] = *cursor->at++;
        if (cursor->at[0] == '_' && rung_is_digit(cursor->at[1]))
            cursor->at++;
    }
    return taken;
}

static void take_exponent(struct rung_cursor *cursor, struct decimal *decimal)
{
    const char *at = cursor->at;
    if (*at != 'e' && *at != 'E')
        return;
    bool is_negative = at[1] == '-';
    at += is_negative || at[1] == '+' ? 2 : 1;
    if (!rung_is_digit(*at))
        return;
    int exponent = 0;
    for (; rung_is_digit(*at); at++)
        exponent = exponent > EXPONENT_MAX ? exponent : exponent * 10 + (*at - '0');
    decimal->exponent += is_negative ? -exponent : exponent;
    decimal->has_exponent = true;
    cursor->at = at;
}

/* The unit after a number, or NULL. After a space, a word may also be an operator. */
static const struct unit *take_unit(struct rung_cursor *cursor)
{
    struct rung_cursor ahead = *cursor;
    if (!rung_is_letter(rung_cursor_peek(&ahead)))
        return NULL;
    const char *start = ahead.at;
    while (rung_is_name_character(*ahead.at))
        ahead.at++;
    if (strncmp(ahead.at, "/s", 2) == 0 && !rung_is_name_character(ahead.at[2]))
        ahead.at += 2;
    const char *word = rung_cursor_word(&ahead, start);
    for (size_t i = 0; i < RUNG_LENGTH_OF(units); i++) {
        if (strcmp(units[i].name, word) == 0) {
            cursor->at = ahead.at;
            return &units[i];
        }
    }
    if (rung_word_position("if else and or", word) != RUNG_NONE)
        return NULL;
    if (strcmp(word, "K") == 0)
        rung_load_fail(cursor->load, rung_node_position(cursor->scalar, start),
                       "'K' is ambiguous: write 'k' for 1,000, or 'Ki' or 'KiB' for 1,024");
    struct rung_suggestion suggestion = rung_suggest_begin(word);
    for (size_t i = 0; i < RUNG_LENGTH_OF(units); i++)
        rung_suggest_offer(&suggestion, units[i].name);
    rung_load_fail_near(cursor->load, rung_node_position(cursor->scalar, start), &suggestion,
                        "unknown unit '%s' after a number", word);
}

/* Whether the number times 2^binary is whole and in range. */
static bool exact_value(const struct decimal *decimal, int binary, rung_wide *result)
{
    const rung_wide limit = (rung_wide)1 << 80;
    rung_wide value = 0;
    for (size_t i = 0; i < decimal->count && value < limit; i++)
        value = value * 10 + (decimal->digits[i] - '0');
    if (value >= limit)
        return false;
    value <<= binary;
    for (int i = 0; i < decimal->exponent && value < limit; i++)
        value *= 10;
    for (int i = 0; i > decimal->exponent; i--) {
        if (value % 10)
            return false;
        value /= 10;
    }
    *result = value;
    return value <= UINT64_MAX;
}

static double real_value(const struct decimal *decimal, int binary)
{
    /* With no decimal point in the text, the locale has no say. */
    char text[DIGITS_MAX + 20];
    (void)snprintf(text, sizeof text, "%se%d", decimal->digits, decimal->exponent);
    return ldexp(strtod(text, NULL), binary);
}

/* 12 for 12.000, and 0 for what cannot be whole thousands. */
static uint16_t thousands_of(const struct decimal *decimal)
{
    size_t count = decimal->count;
    bool may_be_grouped = decimal->exponent == -3 && !decimal->has_exponent && count > 3 &&
                          count <= 6 && decimal->digits[0] != '0' &&
                          strcmp(decimal->digits + count - 3, "000") == 0;
    return may_be_grouped ? (uint16_t)(strtoul(decimal->digits, NULL, 10) / 1000) : 0;
}

struct rung_datum rung_number_parse(struct rung_cursor *cursor)
{
    static const struct unit no_unit = {0};
    struct rung_datum datum = {.kind = RUNG_DATUM_INTEGER,
                               .position = rung_cursor_position(cursor)};
    unsigned base = base_of(cursor->at);
    if (base) {
        datum.integer = parse_in_base(cursor, base, datum.position);
        return datum;
    }
    struct decimal decimal = {0};
    take_digits(cursor, &decimal);
    if (*cursor->at == '.') {
        cursor->at++;
        decimal.has_point = true;
        decimal.exponent = -take_digits(cursor, &decimal);
    }
    take_exponent(cursor, &decimal);
    const struct unit *unit = take_unit(cursor);
    unit = unit ? unit : &no_unit;
    datum.thousands = unit->measure == RUNG_MEASURE_NONE ? thousands_of(&decimal) : 0;
    decimal.exponent += unit->decimal;
    datum.measure = (uint8_t)unit->measure;

    bool is_real = unit->measure != RUNG_MEASURE_NONE || datum.thousands ||
                   (decimal.has_point && unit == &no_unit);
    if (!is_real && exact_value(&decimal, unit->binary, &datum.integer))
        return datum;
    datum.kind = RUNG_DATUM_REAL;
    datum.real = real_value(&decimal, unit->binary);
    if (!isfinite(datum.real) || !(is_real || decimal.has_point || decimal.has_exponent))
        fail_on_size(cursor, datum.position);
    return datum;
}

struct rung_number_text rung_number_format(double value)
{
    struct rung_number_text local;
    for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        (void)snprintf(local.text, sizeof local.text, "%.*g", digits, value);
        if (strtod(local.text, NULL) == value)
            break;
    }
    /* Whatever the locale put between the digits is a decimal point. */
    struct rung_number_text result = {{0}};
    size_t length = 0;
    for (const char *at = local.text; *at; at++) {
        if (strchr("0123456789+-einfa", *at))
            result.text[length++] = *at;
        else if (length && result.text[length - 1] != '.')
            result.text[length++] = '.';
    }
    return result;
}

double rung_number_snap(double value)
{
    double whole = round(value);
    return fabs(value - whole) <= 4 * DBL_EPSILON * fabs(value) ? whole : value;
}
