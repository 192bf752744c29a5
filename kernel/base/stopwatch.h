/* Host time, for reports and tuning decisions. It never reaches a simulated result. */
#ifndef RUNG_BASE_STOPWATCH_H
#define RUNG_BASE_STOPWATCH_H

#include <time.h>

static inline double rung_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

#endif
