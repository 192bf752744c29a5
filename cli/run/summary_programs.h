/* The summary's table of programs. */
#ifndef CLI_SUMMARY_PROGRAMS_H
#define CLI_SUMMARY_PROGRAMS_H

#include <rung/result.h>

/* Prints nothing unless there are several. */
void print_programs(const struct rung_result *result);

#endif
