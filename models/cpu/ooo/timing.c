#include "timing.h"

#include <string.h>

enum {
    TICKS_MAX = 10000
};

#define TIMING_NAME(kind, name, preset, doc) [RUNG_UOP_##kind] = (name),

static const char *const names[RUNG_UOP_CLASSES] = {FOR_EACH_TIMING(TIMING_NAME)};

/* These pass over what they read. */
static bool read_words(const char **text, const char *words)
{
    bool matches = strncmp(*text, words, strlen(words)) == 0;
    *text += matches ? strlen(words) : 0;
    return matches;
}

static bool read_ticks(const char **text, uint16_t *ticks)
{
    const char *start = *text;
    uint32_t value = 0;
    for (; **text >= '0' && **text <= '9' && value <= TICKS_MAX; ++*text)
        value = value * 10 + (uint32_t)(**text - '0');
    *ticks = (uint16_t)value;
    return *text > start && value <= TICKS_MAX;
}

static bool read_ports(const char **text, uint16_t *ports)
{
    static const char digits[PORTS_MAX + 1] = "0123456789abcdef";
    for (const char *digit; **text && (digit = strchr(digits, **text)); ++*text)
        *ports |= (uint16_t)(1U << (PORTS_MAX - 1 - (digit - digits)));
    return *ports != 0;
}

static bool read_timing(const char *text, struct timing *timing)
{
    if (strcmp(text, "0") == 0)
        return true;
    if (!read_ticks(&text, &timing->latency) || !read_words(&text, " on p") ||
        !read_ports(&text, &timing->ports))
        return false;
    if (read_words(&text, " every ") && !read_ticks(&text, &timing->interval))
        return false;
    return *text == '\0';
}

static const char *fault_of(enum rung_uop_class kind, const char *text, struct timing *timing)
{
    bool reads_cache = kind == RUNG_UOP_LOAD || kind == RUNG_UOP_ATOMIC;
    if (!read_timing(text, timing))
        return "is not like '3 on p1' or '20 on p01 every 8', with at most 10000 ticks";
    if (!timing->ports && kind != RUNG_UOP_NOP && kind != RUNG_UOP_ZERO && kind != RUNG_UOP_MOVE &&
        kind != RUNG_UOP_VECTOR_MOVE)
        return "names no port, which only moves, zero idioms and nops can do without";
    if (timing->ports && timing->latency == 0 && !reads_cache)
        return "takes no time on its port";
    if (timing->interval && (reads_cache || kind == RUNG_UOP_STORE_ADDRESS))
        return "has an 'every', but accesses are always pipelined";
    return NULL;
}

bool rung_timings_init(void *unit, struct timings *timings)
{
    for (uint32_t kind = 0; kind < RUNG_UOP_CLASSES; kind++) {
        const char *fault = fault_of(kind, timings->texts[kind], &timings->of[kind]);
        if (fault) {
            rung_refuse(unit, names[kind], "the timing '%s' %s", timings->texts[kind], fault);
            return false;
        }
    }
    return true;
}
