/* Unit types that do nothing, with a parameter and a port of each kind between them. */
#include <rung/unit.h>

struct word {
    uint64_t value;
};
RUNG_MESSAGE(word, RUNG_FIELD(value));

struct flag {
    uint8_t value;
};
RUNG_MESSAGE(flag, RUNG_FIELD(value));

#define IDLE(tag)                                                  \
    static rung_cycle idle_##tag(struct tag *unit, rung_cycle now) \
    {                                                              \
        (void)unit;                                                \
        (void)now;                                                 \
        return RUNG_IDLE;                                          \
    }

struct box {
    uint64_t size;
    int64_t offset;
    uint32_t delay;
    uint32_t policy;
    uint8_t ways;
    bool shared;
    double load, seconds, rate;
    const char *label, *trace;
    RUNG_IN(word) in;
    RUNG_OUT(word) out;
    RUNG_OUT(flag) alarm;
    RUNG_DUPLEX(word, word) side;
    RUNG_DUPLEXES(word, word) up;
    RUNG_DUPLEXES(word, word) down;
};
IDLE(box)
RUNG_UNIT(box, "test.box", "Has one of everything, and needs nothing", idle_box,
          RUNG_PARAM(size, 0, "bytes", "Any unsigned number"),
          RUNG_PARAM(offset, -1, "", "Any signed number"),
          RUNG_PARAM(delay, 1, "cycles", "A time"),
          RUNG_CHOICE(policy, "fifo random off", "A choice"),
          RUNG_PARAM(ways, 4, "", "A range", .min = 1, .max = 16),
          RUNG_PARAM(shared, false, "", "A bool"),
          RUNG_PARAM(load, 0.5, "", "Any real"),
          RUNG_PARAM(seconds, 0, "seconds", "A time that is not in cycles"),
          RUNG_PARAM(rate, 1, "bytes/cycle", "A rate", .min = 0.001),
          RUNG_TEXT(label, "none", "Text"),
          RUNG_FILE(trace, "A file"),
          RUNG_PORT(in, word, "An input", .optional = true),
          RUNG_PORT(out, word, "An output", .optional = true),
          RUNG_PORT(alarm, flag, "Another message", .optional = true),
          RUNG_TWO_WAY(side, word, word, "A two-way port", .optional = true),
          RUNG_TWO_WAY(up, word, word, "An array", .optional = true),
          RUNG_TWO_WAY(down, word, word, "Another array", .optional = true));

struct funnel {
    uint32_t size;
    RUNG_INS(word) in;
    RUNG_OUT(word) out;
};
IDLE(funnel)
RUNG_UNIT(funnel, "test.funnel", "Needs its parameter and all its ports", idle_funnel,
          RUNG_PARAM(size, 0, "", "Has no default", .required = true),
          RUNG_PORT(in, word, "Inputs"),
          RUNG_PORT(out, word, "The output"));

struct carrier {
    uint32_t payload;
    RUNG_DUPLEX(rung_any, rung_any) any;
    RUNG_DUPLEX(word, word) wrapped;
};
IDLE(carrier)
RUNG_UNIT(carrier, "test.carrier", "Has messages whose size is fixed at load", idle_carrier,
          RUNG_PARAM(payload, 0, "bytes", "Follows each word"),
          RUNG_TWO_WAY(any, rung_any, rung_any, "Fits anything", .optional = true),
          RUNG_TWO_WAY(wrapped, word, word, "Has a payload", .optional = true, .extra = "payload"));
