/* Memory bandwidth, in the manner of STREAM's triad: each thread has a share of three arrays. */
#include "team.h"

#include <stdio.h>

enum {
    THREADS,
    ELEMENTS,
    PASSES,
    ARGUMENTS
};

struct arrays {
    double *sum, *first, *second;
    size_t share;
    unsigned long passes;
};

static void fill(void *context, unsigned member)
{
    const struct arrays *arrays = context;
    for (size_t i = member * arrays->share; i < (member + 1) * arrays->share; i++) {
        arrays->first[i] = 1;
        arrays->second[i] = 2;
    }
}

static void triad(double *restrict sum, const double *first, const double *second, size_t count,
                  double scale)
{
    for (size_t i = 0; i < count; i++)
        sum[i] = first[i] + scale * second[i];
}

static void work(void *context, unsigned member)
{
    const struct arrays *arrays = context;
    size_t start = member * arrays->share;
    for (unsigned long pass = 1; pass <= arrays->passes; pass++) {
        triad(arrays->sum + start, arrays->first + start, arrays->second + start, arrays->share,
              (double)pass);
        /* Without this, a compiler may merge passes. */
        __asm__ volatile("" ::: "memory");
    }
}

int main(int count, char **words)
{
    (void)count;
    struct argument arguments[ARGUMENTS] = {
        [THREADS] = {"THREADS", 1, TEAM_MAX},
        [ELEMENTS] = {"ELEMENTS", 1 << 21, 1UL << 32},
        [PASSES] = {"PASSES", 2, 1000000},
    };
    read_arguments(words, arguments, ARGUMENTS);
    unsigned threads = (unsigned)arguments[THREADS].value;
    size_t share = (arguments[ELEMENTS].value + threads - 1) / threads, total = share * threads;
    struct arrays arrays = {allocate(total, sizeof(double)), allocate(total, sizeof(double)),
                            allocate(total, sizeof(double)), share, arguments[PASSES].value};
    run_team(&(struct team){threads, fill, work, &arrays});
    for (size_t last = share - 1; last < total; last += share) {
        if (arrays.sum[last] != 1 + 2 * (double)arrays.passes)
            give_up("a sum is wrong");
    }
    printf("%zu bytes moved\n", 3 * sizeof(double) * total * arrays.passes);
    return 0;
}
