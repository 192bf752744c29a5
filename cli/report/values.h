/* Reads values out of JSON. What is missing or of another kind is NaN, or the empty text. */
#ifndef CLI_REPORT_VALUES_H
#define CLI_REPORT_VALUES_H

#include "common/result_file.h"
#include "scratch.h"

struct member {
    const char *key; /* NULL past the last */
    json_t *value, *object;
};

struct member first_member(json_t *object);
struct member next_member(struct member member);

#define for_each_member(name, object) \
    for (struct member name = first_member(object); (name).key; (name) = next_member(name))

double number_at(const json_t *object, const char *key);
const char *text_at(const json_t *object, const char *key);

/* A counter, peak or ratio, or the mean of a histogram that has samples. */
double statistic_value(const json_t *statistic);

/* Any value in a few words. Whole numbers are exact. */
const char *value_in_words(struct scratch *scratch, json_t *value);

#endif
