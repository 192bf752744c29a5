/* A plug-in as three releases of it might be. All click alike. */
#include <rung/unit.h>

struct clicker {
#ifdef WIDENED
    uint64_t spare;
#endif
    uint64_t count, done, clicks;
};

static rung_cycle work(struct clicker *clicker, rung_cycle now)
{
    if (clicker->done == clicker->count)
        return RUNG_IDLE;
#ifdef RECODED
    if (clicker->done > now)
        rung_fail(clicker, "is ahead of the clock");
#endif
    clicker->done++;
    clicker->clicks++;
    rung_progress(clicker);
    return now + 1;
}

#ifdef WIDENED
#define NEW_ROWS RUNG_PARAM(spare, 3, "", "Unused"),
#else
#define NEW_ROWS
#endif

RUNG_UNIT(clicker, "test.clicker", "Clicks once a cycle", work,
          NEW_ROWS RUNG_PARAM(count, 1, "", "Clicks to make"),
          RUNG_COUNTER(clicks, "", "Clicks made"));
