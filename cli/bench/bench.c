#include "bench.h"

#include "common/number.h"

#include <errno.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

bool read_items(const struct arguments *arguments, int option, item_reader *read_item,
                bool *selected, struct rung_error *error)
{
    bool valid = true;
    for (const char **text = arguments->values[option].list; valid && text && *text; text++) {
        char *copy = strdup(*text);
        if (!copy)
            return host_error(error, "read the arguments", ENOMEM);
        for (char *rest = copy; valid && rest;)
            valid = read_item(arguments, option, strsep(&rest, ","), selected, error);
        free(copy);
    }
    return valid;
}

static bool read_thread_count(const struct arguments *arguments, int option, const char *item,
                              bool *counts, struct rung_error *error)
{
    uint64_t count = 0;
    if (!parse_whole_number(item, &count) || count < 1 || count > RUNG_THREADS_MAX)
        return usage_error(arguments, error, "%s takes whole numbers from 1 to %d, not '%s'",
                           arguments->command->options[option].name, RUNG_THREADS_MAX, item);
    counts[count] = true;
    return true;
}

bool read_thread_counts(const struct arguments *arguments, int option, bool *counts,
                        struct rung_error *error)
{
    return read_items(arguments, option, read_thread_count, counts, error);
}

json_t *spread_json(struct rung_spread spread)
{
    return json_pack("{sf sf sf}", "median", spread.median, "min", spread.min, "max", spread.max);
}

/* clang-format off */
static const struct command *const benchmarks[] = {
    &bench_barrier_command,
    &bench_scaling_command,
    NULL,
};
/* clang-format on */

const struct command bench_command = {
    .name = "bench",
    .doc = "Measure the kernel on this host",
    .subcommands = benchmarks,
};
