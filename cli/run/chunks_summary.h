/* What the summary says of a result that was merged from chunks. */
#ifndef CLI_CHUNKS_SUMMARY_H
#define CLI_CHUNKS_SUMMARY_H

#include <rung/result.h>

void print_approximation(const struct rung_result *result);

#endif
