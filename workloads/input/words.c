#include "words.h"

#include <string.h>

enum {
    EXPONENT_MAX = 999
};

char *rung_next_word(char **cursor, const char *separators)
{
    char *word = *cursor + strspn(*cursor, separators);
    char *end = word + strcspn(word, separators);
    *cursor = *end ? end + 1 : end;
    *end = '\0';
    return *word ? word : NULL;
}

static int lower_case(char character)
{
    return character >= 'A' && character <= 'Z' ? character - 'A' + 'a' : character;
}

bool rung_same_word(const char *one, const char *other)
{
    for (; *one && lower_case(*one) == lower_case(*other); one++)
        other++;
    return !*one && !*other;
}

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

static bool append_digit(uint64_t *digits, char digit)
{
    uint64_t longer;
    if (__builtin_mul_overflow(*digits, 10, &longer) ||
        __builtin_add_overflow(longer, digit - '0', &longer))
        return false;
    *digits = longer;
    return true;
}

static bool read_exponent(const char *text, int32_t *exponent)
{
    int32_t sign = *text == '-' ? -1 : 1;
    text += *text == '-' || *text == '+';
    const char *first = text;
    int32_t size = 0;
    for (; is_digit(*text) && size <= EXPONENT_MAX; text++)
        size = size * 10 + (*text - '0');
    *exponent += sign * size;
    return text > first && !*text;
}

bool rung_read_decimal(const char *text, struct rung_decimal *number)
{
    *number = (struct rung_decimal){0};
    if (!is_digit(text[*text == '.']))
        return false;
    for (; is_digit(*text); text++) {
        if (!append_digit(&number->digits, *text))
            return false;
    }
    if (*text == '.') {
        /* Decimals past the nineteenth digit are left out. */
        bool has_room = true;
        for (text++; is_digit(*text); text++) {
            has_room = has_room && append_digit(&number->digits, *text);
            number->exponent -= has_room;
        }
    }
    if (*text == 'e' || *text == 'E')
        return read_exponent(text + 1, &number->exponent);
    return !*text;
}

bool rung_may_group_thousands(const char *text)
{
    size_t before = strspn(text, RUNG_DIGITS);
    return before >= 1 && before <= 3 && *text != '0' && text[before] == '.' &&
           strspn(text + before + 1, RUNG_DIGITS) == 3 && !text[before + 4];
}

bool rung_read_whole(const char *text, uint64_t *number)
{
    struct rung_decimal decimal;
    if (!rung_read_decimal(text, &decimal))
        return false;
    if (decimal.exponent < 0 && rung_may_group_thousands(text))
        return false;
    for (; decimal.exponent < 0; decimal.exponent++) {
        if (decimal.digits % 10)
            return false;
        decimal.digits /= 10;
    }
    return rung_decimal_times(decimal, 1, number);
}

double rung_decimal_real(struct rung_decimal number)
{
    double scale = 1;
    for (int32_t i = 0; number.digits && (i < number.exponent || i < -number.exponent); i++)
        scale *= 10;
    return number.exponent < 0 ? (double)number.digits / scale : (double)number.digits * scale;
}

bool rung_decimal_times(struct rung_decimal number, uint64_t factor, uint64_t *product)
{
    __uint128_t value = (__uint128_t)number.digits * factor;
    for (; number.exponent < 0; number.exponent++)
        value = (value + 9) / 10;
    for (; number.exponent > 0 && value <= UINT64_MAX; number.exponent--)
        value *= 10;
    *product = (uint64_t)value;
    return value <= UINT64_MAX;
}
