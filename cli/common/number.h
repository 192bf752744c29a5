/* Numbers as people write and read them. */
#ifndef CLI_NUMBER_H
#define CLI_NUMBER_H

#include <rung/base.h>

/* Takes 3000000, 3_000_000, 3e6, 3M or 2.5e6, exactly. False unless it is whole and fits. */
bool parse_whole_number(const char *text, uint64_t *number);

/* Returned by value, so that `format_count(n).text` can stand among printf()'s arguments. */
struct figure {
    char text[48];
};

struct figure format_count(uint64_t count);                     /* 3,000,000 */
struct figure format_counted(uint64_t count, const char *noun); /* 1 unit, 5,500 units */
struct figure format_real(double value);                        /* 4.949 */
struct figure format_scaled(double value, const char *symbol);  /* 2.5 GHz, 41.2 ms */
struct figure format_bytes(uint64_t bytes);                     /* 212 MiB */

#endif
