/* `rung bench`: a benchmark is one command, and a line in bench.c. */
#ifndef CLI_BENCH_H
#define CLI_BENCH_H

#include "command.h"

#include <rung/bench.h>

extern const struct command bench_barrier_command;

struct barrier_table {
    struct rung_barrier_row *rows;
    size_t count;
    double seconds;
    uint32_t repeats;
    uint32_t cpus;
};

void print_barrier_table(const struct barrier_table *table);
bool write_barrier_json(const struct barrier_table *table, FILE *file, struct rung_error *error);

#endif
