#include "number.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    EXPONENT_MAX = 100
};

/* Appends digits, with single underscores between them, to `*value`. Returns how many, or 0. */
static uint64_t read_digits(const char **cursor, uint64_t *value)
{
    uint64_t count = 0;
    const char *text = *cursor;
    for (; isdigit((unsigned char)*text); count++) {
        if (__builtin_mul_overflow(*value, 10, value) ||
            __builtin_add_overflow(*value, *text - '0', value))
            return 0;
        text += text[1] == '_' && isdigit((unsigned char)text[2]) ? 2 : 1;
    }
    *cursor = text;
    return count;
}

static bool shift_point(uint64_t *value, uint64_t right, uint64_t left)
{
    for (; right > left; right--) {
        if (__builtin_mul_overflow(*value, 10, value))
            return false;
    }
    for (; left > right; left--) {
        if (*value % 10 != 0)
            return false;
        *value /= 10;
    }
    return true;
}

bool parse_whole_number(const char *text, uint64_t *number)
{
    uint64_t decimals = 0;
    uint64_t exponent = 0;
    *number = 0;
    if (!read_digits(&text, number))
        return false;
    if (*text == '.') {
        text++;
        decimals = read_digits(&text, number);
        if (!decimals)
            return false;
    }
    static const char prefixes[] = "kMGT";
    const char *prefix = *text ? strchr(prefixes, *text) : NULL;
    if (prefix) {
        exponent = 3 * (uint64_t)(prefix - prefixes + 1);
        text++;
    } else if (*text == 'e' || *text == 'E') {
        text += text[1] == '+' ? 2 : 1;
        if (!read_digits(&text, &exponent) || exponent > EXPONENT_MAX)
            return false;
    } else if (decimals) {
        return false; /* "1.000" is a thousand to many people */
    }
    return *text == '\0' && shift_point(number, exponent, decimals);
}

struct figure format_count(uint64_t count)
{
    char digits[24];
    int length = snprintf(digits, sizeof digits, "%" PRIu64, count);
    struct figure figure = {0};
    char *end = figure.text;
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            *end++ = ',';
        *end++ = digits[i];
    }
    return figure;
}

struct figure format_counted(uint64_t count, const char *noun)
{
    struct figure figure = format_count(count);
    size_t used = strlen(figure.text);
    (void)snprintf(figure.text + used, sizeof figure.text - used, " %s%s", noun,
                   count == 1 ? "" : "s");
    return figure;
}

struct figure format_real(double value)
{
    if (value >= 1000 && value < 1e18)
        return format_count((uint64_t)llround(value));
    struct figure figure;
    (void)snprintf(figure.text, sizeof figure.text, "%.4g", value);
    return figure;
}

struct figure format_scaled(double value, const char *symbol)
{
    static const char *const prefixes[] = {"p", "n", "u", "m", "", "k", "M", "G", "T"};
    enum {
        PLAIN = 4,
        LAST = 8
    };
    const double rounds_to_thousand = 999.5;
    size_t prefix = PLAIN;
    for (; value >= rounds_to_thousand && prefix < LAST; prefix++)
        value /= 1000;
    for (; value > 0 && value * 1000 < rounds_to_thousand && prefix > 0; prefix--)
        value *= 1000;
    struct figure figure;
    (void)snprintf(figure.text, sizeof figure.text, "%.3g %s%s", value, prefixes[prefix], symbol);
    return figure;
}

struct figure format_bytes(uint64_t bytes)
{
    double mebibytes = (double)bytes / (1024 * 1024);
    bool is_large = mebibytes >= 1000;
    struct figure figure;
    (void)snprintf(figure.text, sizeof figure.text, "%.3g %s",
                   is_large ? mebibytes / 1024 : mebibytes, is_large ? "GiB" : "MiB");
    return figure;
}
