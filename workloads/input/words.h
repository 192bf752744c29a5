/* The words and numbers of a line. */
#ifndef WORKLOADS_INPUT_WORDS_H
#define WORKLOADS_INPUT_WORDS_H

#include <rung/base.h>

#define RUNG_BLANKS " \t"
#define RUNG_DIGITS "0123456789"

/* Ends the next word at `*cursor` with a NUL and moves past it. NULL if there is none. */
char *rung_next_word(char **cursor, const char *separators);

/* Whether they differ in case at most. Unlike strcasecmp(), it does not ask the locale. */
bool rung_same_word(const char *one, const char *other);

/* A number that is not negative: `digits` times ten to the `exponent`. */
struct rung_decimal {
    uint64_t digits;
    int32_t exponent;
};

/* Reads all of `text`, such as `12`, `0.5` or `1e-6`, whatever the locale. */
bool rung_read_decimal(const char *text, struct rung_decimal *number);

/* Whether it is like `12.500`, which to some people is twelve thousand five hundred. */
bool rung_may_group_thousands(const char *text);

/* Reads a whole number, which may be written `64.0` or `2e6`, but not `64.000`. */
bool rung_read_whole(const char *text, uint64_t *number);

double rung_decimal_real(struct rung_decimal number);

/* `number` times `factor`, exactly, then rounded up. False if that passes 64 bits. */
bool rung_decimal_times(struct rung_decimal number, uint64_t factor, uint64_t *product);

#endif
