/* A plug-in with a unit and an extension. The build makes faulty ones of it, too. */
#ifdef OTHER_ABI
#include <rung/type.h>
#undef RUNG_ABI
#define RUNG_ABI OTHER_ABI
#endif

#include "scale.h"

#ifndef NAME
#define NAME "test.scaler"
#endif

#ifdef LATER_CALL
RUNG_API void rung_call_of_a_later_release(void);
#endif

struct scaler {
    const char *by;
    const struct scale *scale;
    uint64_t scaled;
};

static void init(struct scaler *scaler)
{
#ifdef LATER_CALL
    rung_call_of_a_later_release();
#endif
    scaler->scale = rung_extension_for(scaler, "by", "scale", sizeof *scaler->scale);
}

static rung_cycle work(struct scaler *scaler, rung_cycle now)
{
    if (now == 0) {
        scaler->scaled = scaler->scale->apply(7);
        rung_progress(scaler);
    }
    return RUNG_IDLE;
}

RUNG_UNIT(scaler, NAME, "Scales seven", work, RUNG_TEXT(by, "double", "The scale"),
          RUNG_TRANSIENT(scale), RUNG_COUNTER(scaled, "", "Seven, scaled"), RUNG_INIT(init));

static uint64_t twice(uint64_t value)
{
    return 2 * value;
}

static const struct scale doubling = {twice};
RUNG_EXTENSION(doubling, "scale", "double", "Doubles");
