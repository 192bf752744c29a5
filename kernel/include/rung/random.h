/*
 * Random streams. Draw only when acting, since an extra call of `work` must not shift a stream.
 * No function here calls the maths library, whose last bit differs between hosts.
 */
#ifndef RUNG_RANDOM_H
#define RUNG_RANDOM_H

#include <rung/base.h>

struct rung_random {
    uint64_t state;
};

/* SplitMix64's finaliser: a cheap, well-mixed bijection, also good for hashing and keyed draws. */
RUNG_INLINE uint64_t rung_mix(uint64_t value)
{
    value = (value ^ (value >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    value = (value ^ (value >> 27)) * UINT64_C(0x94d049bb133111eb);
    return value ^ (value >> 31);
}

RUNG_INLINE uint64_t rung_random_bits(struct rung_random *random)
{
    random->state += UINT64_C(0x9e3779b97f4a7c15);
    return rung_mix(random->state);
}

/* Maps 64 random bits to [0, bound), with a bias under bound / 2^64. */
RUNG_INLINE uint64_t rung_scale(uint64_t bits, uint64_t bound)
{
    return (uint64_t)(((__uint128_t)bits * bound) >> 64);
}

/* Uniform in [0, bound). */
RUNG_INLINE uint64_t rung_random_below(struct rung_random *random, uint64_t bound)
{
    return rung_scale(rung_random_bits(random), bound);
}

/* Uniform in [0, 1). */
RUNG_INLINE double rung_random_real(struct rung_random *random)
{
    return (double)(int64_t)(rung_random_bits(random) >> 11) / 9007199254740992.0;
}

/* A chance of success per trial, prepared for rung_random_trials(). */
struct rung_chance {
    double mean_wait; /* of the exponential distribution whose floor is the geometric one */
};

/* `probability` lies in (0, 1]. */
RUNG_API struct rung_chance rung_chance(double probability);

/* The number of trials up to and including the first success: the gap of a Bernoulli process. */
RUNG_API uint64_t rung_random_trials(struct rung_random *random, struct rung_chance chance);

#endif
