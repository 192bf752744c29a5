#include "bench.h"

/* clang-format off */
static const struct command *const benchmarks[] = {
    &bench_barrier_command,
    NULL,
};
/* clang-format on */

const struct command bench_command = {
    .name = "bench",
    .doc = "Measure the kernel on this host",
    .subcommands = benchmarks,
};
