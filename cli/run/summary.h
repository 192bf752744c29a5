/* A result as a person reads it. */
#ifndef CLI_SUMMARY_H
#define CLI_SUMMARY_H

#include <rung/result.h>

void print_summary(const struct rung_result *result, const char *path, double load_seconds,
                   bool per_unit);

/* Prints nothing if the result has no profile. */
void print_profile(const struct rung_result *result);

#endif
