#include "chunks_summary.h"

#include "common/number.h"

#include <rung/internal/laps.h>

static void print_error(const char *owner, const char *name, uint64_t value, uint64_t error)
{
    if (value)
        printf("  %8.3f%%  %s %s (%s of %s)\n", 100 * (double)error / (double)value, owner, name,
               format_count(error).text, format_count(value).text);
}

/* The errors have the same tallies as the result, in the same order. */
static void print_errors(const struct rung_result *result, const struct rung_result *errors,
                         struct rung_tally (*tally_at)(const struct rung_result *, size_t),
                         const char *name)
{
    struct rung_tally tally;
    for (size_t i = 0; (tally = tally_at(result, i)).type; i++) {
        struct rung_statistic value, error;
        if (rung_tally_read(tally, name, &value) && value.row->kind == RUNG_ROW_COUNTER &&
            rung_tally_read(tally_at(errors, i), name, &error))
            print_error(tally.name, name, value.value, error.value);
    }
}

void print_approximation(const struct rung_result *result)
{
    const struct rung_approximation *approximation = rung_result_approximation(result);
    const struct rung_result *errors = approximation->error;
    printf("\nThis result is approximate: it adds up %s, each warmed over up to %s.\n",
           format_counted(approximation->chunks, "chunk").text,
           format_counted(approximation->warmup, "instruction").text);
    if (approximation->chunks == 1)
        return;
    printf("Estimated error, from overlaps of %s\n",
           format_counted(approximation->overlap, "instruction").text);
    print_error("the run's", "cycles", rung_result_outcome(result)->cycles,
                rung_result_outcome(errors)->cycles);
    print_errors(result, errors, rung_result_type_at, "mispredictions");
    print_errors(result, errors, rung_result_array_at, "misses");
}
