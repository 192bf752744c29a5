#include <math.h>
#include <rung/random.h>
#include <string.h>

/* ln((1 + z) / (1 - z)) for |z| up to 0.172, by its series: the terms left out are below 2^-53. */
static double log_of_ratio(double z)
{
    double z2 = z * z;
    double z4 = z2 * z2;
    double z8 = z4 * z4;
    double low = 1 + z2 * (1.0 / 3) + z4 * (1.0 / 5 + z2 * (1.0 / 7));
    double middle = 1.0 / 9 + z2 * (1.0 / 11) + z4 * (1.0 / 13 + z2 * (1.0 / 15));
    double high = 1.0 / 17 + z2 * (1.0 / 19);
    return 2 * z * (low + z8 * (middle + z8 * high));
}

/* Of a normal number. IEEE 754 rounds each operation here exactly, so all hosts agree on it. */
static double logarithm(double value)
{
    /* Split into a power of two and a fraction between the roots of a half and of two. */
    const int64_t root_of_half = INT64_C(0x3fe6a09e667f3bcd);
    int64_t bits;
    memcpy(&bits, &value, sizeof bits);
    int64_t exponent = (bits - root_of_half) >> 52;
    bits -= exponent * (INT64_C(1) << 52);
    double fraction;
    memcpy(&fraction, &bits, sizeof fraction);
    return (double)exponent * M_LN2 + log_of_ratio((fraction - 1) / (fraction + 1));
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
