/* What an expression gives, and how it becomes the kind of value that its place asks for. */
#ifndef RUNG_TOPOLOGY_DATUM_H
#define RUNG_TOPOLOGY_DATUM_H

#include "topology/load.h"

/* Holds every int64_t and every uint64_t, which together are the range of an integer. */
typedef __int128_t rung_wide __attribute__((aligned(8)));

enum rung_datum_kind {
    RUNG_DATUM_UNSET,
    RUNG_DATUM_INTEGER,
    RUNG_DATUM_BOOL,
    RUNG_DATUM_REAL,
    RUNG_DATUM_TEXT,
};

enum rung_measure {
    RUNG_MEASURE_NONE,
    RUNG_MEASURE_TIME,      /* held in cycles */
    RUNG_MEASURE_FREQUENCY, /* held in hertz */
    RUNG_MEASURE_RATE,      /* held in bytes per cycle */
};

/* The first of the top level's params. */
enum {
    RUNG_GLOBAL_CLOCK,
    RUNG_GLOBAL_STOP_DELAY,
    RUNG_GLOBAL_FIRST_PARAM
};

struct rung_datum {
    union {
        rung_wide integer; /* also a bool */
        double real;
        struct {
            const char *text;
            const char *fault; /* the error that reading the text as a number gave, or NULL */
        };
    };
    uint8_t kind, measure;
    bool has_remainder;     /* comes from a `/` of integers that was not exact */
    uint16_t thousands;     /* 12 if it comes from a 12.000, which to some is twelve thousand */
    rung_position position; /* where it was written; or that `/`, or that 12.000 */
};

/* The place that a value goes to. */
struct rung_use {
    const char *name;
    const char *units; /* as in a row; may be NULL */
    rung_position position;
};

/* Each of these fails on a value of the wrong kind or out of range. */
bool rung_datum_bool(struct rung_load *load, struct rung_datum datum, struct rung_use use);
rung_wide rung_datum_whole(struct rung_load *load, struct rung_datum datum, struct rung_use use,
                           rung_wide min, rung_wide max);
double rung_datum_real(struct rung_load *load, struct rung_datum datum, struct rung_use use,
                       double min, double max);
uint32_t rung_datum_choice(struct rung_load *load, struct rung_datum datum, struct rung_use use,
                           const char *choices);
void rung_datum_need_number(struct rung_load *load, struct rung_datum datum, struct rung_use use);
void rung_datum_need_path(struct rung_load *load, struct rung_datum datum, struct rung_use use);
void rung_datum_need_exact(struct rung_load *load, struct rung_datum datum);
void rung_datum_need_ungrouped(struct rung_load *load, struct rung_datum datum);

/* Any datum as text. */
const char *rung_datum_text(struct rung_load *load, struct rung_datum datum);

/* 1 for yes or on, 0 for no or off, else -1. */
int rung_yes_or_no(const char *word);

/* The base clock in hertz. */
double rung_load_clock(struct rung_load *load, rung_position position);

static inline double rung_datum_number(struct rung_datum datum)
{
    return datum.kind == RUNG_DATUM_REAL ? datum.real : (double)datum.integer;
}

#endif
