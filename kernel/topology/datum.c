#include "topology/datum.h"

#include "topology/node.h"
#include "topology/number.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <strings.h>

static const char *format_whole(struct rung_load *load, rung_wide value)
{
    return rung_load_format(load, "%s%" PRIu64, value < 0 ? "-" : "",
                            (uint64_t)(value < 0 ? -value : value));
}

static const char *format_real(struct rung_load *load, double value)
{
    return rung_load_format(load, "%s", rung_number_format(value).text);
}

const char *rung_datum_text(struct rung_load *load, struct rung_datum datum)
{
    switch (datum.kind) {
    case RUNG_DATUM_TEXT:
        return datum.text;
    case RUNG_DATUM_BOOL:
        return datum.integer ? "true" : "false";
    case RUNG_DATUM_REAL:
        return format_real(load, datum.real);
    default:
        return format_whole(load, datum.integer);
    }
}

/* Points at the line that a bad value came from, if that is not the line that uses it. */
static const char *origin(struct rung_load *load, struct rung_datum datum, struct rung_use use)
{
    struct rung_location from = rung_position_place(load->lines, datum.position);
    struct rung_location to = rung_position_place(load->lines, use.position);
    if (from.file == to.file && from.line == to.line)
        return "";
    return rung_load_format(load, ", which comes from %s", rung_load_where(load, datum.position));
}

static _Noreturn void fail_on(struct rung_load *load, struct rung_datum datum, struct rung_use use,
                              const char *wanted)
{
    if (datum.kind == RUNG_DATUM_TEXT && datum.fault) {
        rung_error_set(load->error, RUNG_ERROR_INPUT, "%s (%s at %s must be %s)", datum.fault,
                       use.name, rung_load_where(load, use.position), wanted);
        rung_load_escape(load);
    }
    const char *quote = datum.kind == RUNG_DATUM_TEXT ? "'" : "";
    rung_load_fail(load, use.position, "%s must be %s, not %s%s%s%s", use.name, wanted, quote,
                   rung_datum_text(load, datum), quote, origin(load, datum, use));
}

void rung_datum_need_number(struct rung_load *load, struct rung_datum datum, struct rung_use use)
{
    if (datum.kind != RUNG_DATUM_INTEGER && datum.kind != RUNG_DATUM_REAL)
        fail_on(load, datum, use, "a number");
}

void rung_datum_need_path(struct rung_load *load, struct rung_datum datum, struct rung_use use)
{
    if (datum.kind != RUNG_DATUM_TEXT)
        fail_on(load, datum, use, "a file's name");
}

void rung_datum_need_exact(struct rung_load *load, struct rung_datum datum)
{
    if (datum.has_remainder)
        rung_load_fail(load, datum.position,
                       "this division leaves a remainder where a whole number is needed; "
                       "write '//' to round down, or use ceil() or round()");
}

void rung_datum_need_ungrouped(struct rung_load *load, struct rung_datum datum)
{
    if (datum.thousands)
        rung_load_fail(load, datum.position,
                       "%d.000 is ambiguous as a whole number; write %d or %d_000", datum.thousands,
                       datum.thousands, datum.thousands);
}

double rung_load_clock(struct rung_load *load, rung_position position)
{
    if (load->globals[RUNG_GLOBAL_CLOCK].kind == RUNG_DATUM_UNSET)
        rung_load_fail(load, position,
                       "clock must be a frequency such as 2GHz, and cannot "
                       "depend on a time or a rate");
    return rung_datum_number(load->globals[RUNG_GLOBAL_CLOCK]);
}

/* What turns a measure into the units of its use; 0 if they measure something else. */
static double conversion(struct rung_load *load, enum rung_measure measure, struct rung_use use)
{
    const char *units = use.units ? use.units : "";
    if (measure == RUNG_MEASURE_RATE)
        return strstr(units, "byte") && strstr(units, "cycle");
    if (measure == RUNG_MEASURE_TIME && strcmp(units, "cycles") == 0)
        return 1;
    static const double powers[] = {1, 1e3, 1e6, 1e9, 1e12};
    const char *names = measure == RUNG_MEASURE_TIME ? "seconds ms us ns ps" : "Hz kHz MHz GHz";
    uint32_t power = rung_word_position(names, units);
    if (power == RUNG_NONE)
        return 0;
    if (measure == RUNG_MEASURE_TIME)
        return powers[power] / rung_load_clock(load, use.position);
    return 1 / powers[power];
}

static struct rung_datum in_units(struct rung_load *load, struct rung_datum datum,
                                  struct rung_use use)
{
    static const char *const names[] = {"number", "time", "frequency", "rate"};
    rung_datum_need_number(load, datum, use);
    if (datum.measure == RUNG_MEASURE_NONE)
        return datum;
    double factor = conversion(load, datum.measure, use);
    if (factor == 0 && use.units && use.units[0])
        rung_load_fail(load, use.position, "%s is in %s, so it cannot be a %s%s", use.name,
                       use.units, names[datum.measure], origin(load, datum, use));
    if (factor == 0)
        rung_load_fail(load, use.position, "%s must be a plain number, not a %s%s", use.name,
                       names[datum.measure], origin(load, datum, use));
    datum.real = rung_number_snap(rung_datum_number(datum) * factor);
    datum.kind = RUNG_DATUM_REAL;
    return datum;
}

rung_wide rung_datum_whole(struct rung_load *load, struct rung_datum datum, struct rung_use use,
                           rung_wide min, rung_wide max)
{
    datum = in_units(load, datum, use);
    rung_wide value = datum.integer;
    if (datum.kind == RUNG_DATUM_REAL) {
        rung_datum_need_exact(load, datum);
        rung_datum_need_ungrouped(load, datum);
        double real = rung_number_snap(datum.real);
        /* Hardware that needs part of a cycle takes all of it. */
        if (datum.measure == RUNG_MEASURE_TIME && real > 0)
            real = ceil(real);
        if (real != floor(real))
            fail_on(load, datum, use, "a whole number");
        value = (rung_wide)fmax(fmin(real, 0x1p100), -0x1p100);
    }
    if (value < min)
        fail_on(load, datum, use, rung_load_format(load, "at least %s", format_whole(load, min)));
    if (value > max)
        fail_on(load, datum, use, rung_load_format(load, "at most %s", format_whole(load, max)));
    return value;
}

double rung_datum_real(struct rung_load *load, struct rung_datum datum, struct rung_use use,
                       double min, double max)
{
    datum = in_units(load, datum, use);
    double value = rung_datum_number(datum);
    if (value < min)
        fail_on(load, datum, use, rung_load_format(load, "at least %s", format_real(load, min)));
    if (value > max)
        fail_on(load, datum, use, rung_load_format(load, "at most %s", format_real(load, max)));
    return value;
}

int rung_yes_or_no(const char *word)
{
    if (strcasecmp(word, "yes") == 0 || strcasecmp(word, "on") == 0)
        return 1;
    return strcasecmp(word, "no") == 0 || strcasecmp(word, "off") == 0 ? 0 : -1;
}

bool rung_datum_bool(struct rung_load *load, struct rung_datum datum, struct rung_use use)
{
    if (datum.kind == RUNG_DATUM_TEXT && rung_yes_or_no(datum.text) >= 0)
        return rung_yes_or_no(datum.text);
    if (datum.kind == RUNG_DATUM_TEXT || datum.kind == RUNG_DATUM_REAL ||
        (datum.integer != 0 && datum.integer != 1))
        fail_on(load, datum, use, "true or false");
    return datum.integer != 0;
}

uint32_t rung_datum_choice(struct rung_load *load, struct rung_datum datum, struct rung_use use,
                           const char *choices)
{
    const char *word = rung_datum_text(load, datum);
    uint32_t position = rung_word_position(choices, word);
    if (position != RUNG_NONE)
        return position;
    struct rung_suggestion suggestion = rung_suggest_begin(word);
    rung_suggest_offer_words(&suggestion, choices);
    rung_load_fail_near(load, use.position, &suggestion, "%s cannot be '%s'%s", use.name, word,
                        origin(load, datum, use));
}
