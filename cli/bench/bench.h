/* `rung bench`: a benchmark is one command, and a line in bench.c. */
#ifndef CLI_BENCH_H
#define CLI_BENCH_H

#include "common/command.h"

#include <rung/internal/bench.h>

extern const struct command bench_barrier_command, bench_scaling_command;

/* Marks each count that a list option names. `counts` has RUNG_THREADS_MAX + 1 items. */
bool read_thread_counts(const struct arguments *arguments, int option, bool *counts,
                        struct rung_error *error);

/* Reads what stands between the commas, in every use of a list option. */
typedef bool item_reader(const struct arguments *arguments, int option, const char *item,
                         bool *selected, struct rung_error *error);
bool read_items(const struct arguments *arguments, int option, item_reader *read_item,
                bool *selected, struct rung_error *error);

struct json_t *spread_json(struct rung_spread spread);

enum {
    BENCH_DIGITS = 6 /* of real numbers in JSON */
};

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
