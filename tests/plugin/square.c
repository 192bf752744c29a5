/* A plug-in with only an extension. */
#include "scale.h"

static uint64_t square(uint64_t value)
{
    return value * value;
}

static const struct scale squaring = {square};
RUNG_EXTENSION(squaring, "scale", "square", "Squares");
