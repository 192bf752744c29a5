#include "crossing.h"

#include <float.h>

#define DENOMINATOR_MAX 1000

static uint64_t nearest(double value)
{
    uint64_t below = (uint64_t)value;
    return below + (value - (double)below >= 0.5);
}

/* To within the rounding of a few operations. */
static bool is_whole(double value)
{
    double error = value - (double)nearest(value);
    double tolerance = 2 * DBL_EPSILON * value;
    return -tolerance <= error && error <= tolerance;
}

static uint64_t common_divisor(uint64_t one, uint64_t other)
{
    return other ? common_divisor(other, one % other) : one;
}

struct crossing rung_crossing(double tick_hz, double cycle_hz)
{
    uint32_t scale = 1;
    while (scale < DENOMINATOR_MAX && !(is_whole(tick_hz * scale) && is_whole(cycle_hz * scale)))
        scale++;
    uint64_t ticks = rung_later(nearest(tick_hz * scale), 1);
    uint64_t cycles = rung_later(nearest(cycle_hz * scale), 1);
    uint64_t divisor = common_divisor(ticks, cycles);
    return (struct crossing){ticks / divisor, cycles / divisor};
}
