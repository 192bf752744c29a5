/* The summary's part on processor cores. */
#ifndef CLI_SUMMARY_CORES_H
#define CLI_SUMMARY_CORES_H

#include <rung/result.h>

/* Prints nothing unless cores have completed instructions. */
void print_cores(const struct rung_result *result);

#endif
