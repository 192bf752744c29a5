#include <math.h>
#include <rung/random.h>

/* ln((1 + z) / (1 - z)) for |z| up to 0.172, by its series: the terms left out are below 2^-53. */
static double log_of_ratio(double z)
{
    static const double reciprocals[] = {1.0 / 19, 1.0 / 17, 1.0 / 15, 1.0 / 13, 1.0 / 11,
                                         1.0 / 9,  1.0 / 7,  1.0 / 5,  1.0 / 3,  1.0};
    double sum = 0;
    for (size_t i = 0; i < sizeof reciprocals / sizeof *reciprocals; i++)
        sum = sum * (z * z) + reciprocals[i];
    return 2 * z * sum;
}

/* Built from operations that IEEE 754 rounds exactly, so every host gets the same bits. */
static double logarithm(double value)
{
    int exponent;
    double fraction = frexp(value * M_SQRT1_2, &exponent) * M_SQRT2;
    return exponent * M_LN2 + log_of_ratio((fraction - 1) / (fraction + 1));
}

struct rung_chance rung_chance(double probability)
{
    if (probability >= 1)
        return (struct rung_chance){0};
    /* 1 - probability would lose a small probability's digits. */
    double log_of_failure = probability < 0.25 ? log_of_ratio(-probability / (2 - probability))
                                               : logarithm(1 - probability);
    return (struct rung_chance){-1 / log_of_failure};
}

uint64_t rung_random_trials(struct rung_random *random, struct rung_chance chance)
{
    double failures = -logarithm(1 - rung_random_real(random)) * chance.mean_wait;
    if (!(failures < (double)RUNG_CYCLE_MAX))
        return RUNG_CYCLE_MAX;
    return failures < 1 ? 1 : (uint64_t)(int64_t)failures + 1;
}
