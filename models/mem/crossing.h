/*
 * A second clock at any ratio to the base clock. Its cycles are called ticks, and tick 0 falls on
 * cycle 0. Every conversion starts from there with an exact fraction, so nothing drifts.
 */
#ifndef MODELS_MEM_CROSSING_H
#define MODELS_MEM_CROSSING_H

#include <rung/base.h>

#define CROSSING_HZ_MAX 1e12

/* So many ticks take as long as so many cycles, in lowest terms. */
struct crossing {
    uint64_t ticks, cycles;
};

/* Exact if both frequencies are whole, or fractions such as 2GHz / 3; otherwise to 0.001 Hz. */
struct crossing rung_crossing(double tick_hz, double cycle_hz);

/* (value * factor + bias) / divisor, or RUNG_CYCLE_MAX if that is less. */
static inline uint64_t crossing_scale(uint64_t value, uint64_t factor, uint64_t bias,
                                      uint64_t divisor)
{
    if (factor == divisor)
        return rung_earlier(value + bias, RUNG_CYCLE_MAX);
    __uint128_t scaled = (__uint128_t)value * factor + bias;
    scaled = scaled >> 64 ? scaled / divisor : (uint64_t)scaled / divisor;
    return scaled < RUNG_CYCLE_MAX ? (uint64_t)scaled : RUNG_CYCLE_MAX;
}

/* The first tick that is not before the start of `cycle`. */
static inline uint64_t crossing_tick_from(struct crossing crossing, rung_cycle cycle)
{
    return crossing_scale(cycle, crossing.ticks, crossing.cycles - 1, crossing.cycles);
}

/* The first cycle that does not start before `tick`. */
static inline rung_cycle crossing_cycle_from(struct crossing crossing, uint64_t tick)
{
    return crossing_scale(tick, crossing.cycles, crossing.ticks - 1, crossing.ticks);
}

/* The first cycle that starts after `tick`. */
static inline rung_cycle crossing_cycle_after(struct crossing crossing, uint64_t tick)
{
    return crossing_scale(tick, crossing.cycles, crossing.ticks, crossing.ticks);
}

#endif
