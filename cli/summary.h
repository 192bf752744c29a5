/* A result as a person reads it. */
#ifndef CLI_SUMMARY_H
#define CLI_SUMMARY_H

#include <rung/result.h>

void print_summary(const struct rung_result *result, const char *path, double load_seconds,
                   bool per_unit);

#endif
