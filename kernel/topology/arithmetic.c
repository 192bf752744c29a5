#include "topology/arithmetic.h"

#include "topology/number.h"

#include <float.h>
#include <math.h>

static struct rung_datum integer(struct rung_load *load, const struct rung_expression *at,
                                 rung_wide value)
{
    if (value < INT64_MIN || value > UINT64_MAX)
        rung_load_fail(load, at->position, "overflow: the result does not fit in 64 bits");
    return (struct rung_datum){.kind = RUNG_DATUM_INTEGER, .integer = value, .position = at->start};
}

struct rung_datum rung_arithmetic_real(struct rung_load *load, const struct rung_expression *at,
                                       double value, enum rung_measure measure)
{
    if (!isfinite(value))
        rung_load_fail(load, at->position, "overflow: the result is too large");
    return (struct rung_datum){
        .kind = RUNG_DATUM_REAL, .measure = (uint8_t)measure, .real = value, .position = at->start};
}

static rung_wide whole(struct rung_load *load, const struct rung_expression *at,
                       struct rung_datum datum)
{
    if (datum.kind == RUNG_DATUM_INTEGER)
        return datum.integer;
    struct rung_use use = {"an operand", "cycles", at->position};
    return rung_datum_whole(load, datum, use, INT64_MIN, UINT64_MAX);
}

/* The maths library's last bit differs between hosts, so this finds the bits by squaring. */
static struct rung_datum logarithm(struct rung_load *load, const struct rung_expression *at,
                                   struct rung_datum a)
{
    if (rung_datum_number(a) <= 0)
        rung_load_fail(load, at->position, "log2() needs a number above 0");
    int exponent = 0;
    double mantissa = 2 * frexp(rung_datum_number(a), &exponent);
    bool is_power = mantissa == 1;
    if (a.kind == RUNG_DATUM_INTEGER) {
        exponent = 64 - __builtin_clzll((uint64_t)a.integer);
        is_power = (a.integer & (a.integer - 1)) == 0;
        mantissa = ldexp((double)a.integer, 1 - exponent);
    }
    if (is_power)
        return integer(load, at, exponent - 1);
    double fraction = 0;
    for (int bit = 1; bit <= DBL_MANT_DIG; bit++) {
        mantissa *= mantissa;
        if (mantissa >= 2) {
            mantissa /= 2;
            fraction += ldexp(1, -bit);
        }
    }
    /* Keep clear of the whole numbers on both sides, so that floor() and ceil() are exact. */
    fraction = fmin(fmax(fraction, 0x1p-40), 1 - 0x1p-40);
    return rung_arithmetic_real(load, at, exponent - 1 + fraction, RUNG_MEASURE_NONE);
}

static struct rung_datum square_root(struct rung_load *load, const struct rung_expression *at,
                                     struct rung_datum a)
{
    if (rung_datum_number(a) < 0)
        rung_load_fail(load, at->position, "sqrt() needs a number of at least 0");
    double root = sqrt(rung_datum_number(a));
    if (a.kind == RUNG_DATUM_INTEGER && (rung_wide)root * (rung_wide)root == a.integer)
        return integer(load, at, (rung_wide)root);
    return rung_arithmetic_real(load, at, root, RUNG_MEASURE_NONE);
}

static struct rung_datum rounded(struct rung_load *load, const struct rung_expression *at,
                                 struct rung_datum a, double (*direction)(double))
{
    if (a.kind == RUNG_DATUM_INTEGER)
        return a;
    if (fabs(a.real) >= 0x1p53)
        rung_load_fail(load, at->position, "overflow: the number is too large to round exactly");
    return integer(load, at, (rung_wide)direction(rung_number_snap(a.real)));
}

struct rung_datum rung_arithmetic_unary(struct rung_load *load, const struct rung_expression *at,
                                        struct rung_datum a)
{
    switch (at->operation) {
    case RUNG_OP_INVERT:
        return integer(load, at, ~whole(load, at, a));
    case RUNG_OP_FLOOR:
        return rounded(load, at, a, floor);
    case RUNG_OP_CEIL:
        return rounded(load, at, a, ceil);
    case RUNG_OP_ROUND:
        return rounded(load, at, a, round);
    case RUNG_OP_SQRT:
        return square_root(load, at, a);
    case RUNG_OP_LOG2:
        return logarithm(load, at, a);
    default:
        break;
    }
    if (at->operation == RUNG_OP_ABS && rung_datum_number(a) >= 0)
        return a;
    if (a.kind == RUNG_DATUM_INTEGER)
        return integer(load, at, -a.integer);
    a.real = -a.real;
    return a;
}

static _Noreturn void fail_on_measures(struct rung_load *load, const struct rung_expression *at)
{
    rung_load_fail(load, at->position, "the units on the two sides do not fit together");
}

/* In a sum or a comparison, a plain number takes the other side's measure. */
static enum rung_measure common_measure(struct rung_load *load, const struct rung_expression *at,
                                        struct rung_datum a, struct rung_datum b)
{
    if (a.measure && b.measure && a.measure != b.measure)
        fail_on_measures(load, at);
    return a.measure ? a.measure : b.measure;
}

int rung_arithmetic_compare(struct rung_load *load, const struct rung_expression *at,
                            struct rung_datum a, struct rung_datum b)
{
    if (a.kind == RUNG_DATUM_INTEGER && b.kind == RUNG_DATUM_INTEGER)
        return (a.integer > b.integer) - (a.integer < b.integer);
    common_measure(load, at, a, b);
    return (rung_datum_number(a) > rung_datum_number(b)) -
           (rung_datum_number(a) < rung_datum_number(b));
}

static rung_wide product(rung_wide a, rung_wide b)
{
    /* Beyond this, the product is out of range by far, and might not even fit in 128 bits. */
    const rung_wide too_large = (rung_wide)1 << 100;
    return fabs((double)a * (double)b) > 0x1p100 ? too_large : a * b;
}

static rung_wide floor_quotient(rung_wide a, rung_wide b)
{
    return a / b - (a % b != 0 && (a < 0) != (b < 0));
}

static rung_wide shifted(struct rung_load *load, const struct rung_expression *at, rung_wide a,
                         rung_wide bits)
{
    if (bits < 0)
        rung_load_fail(load, at->position, "cannot shift by a negative number of bits");
    rung_wide factor = (rung_wide)1 << (bits > 65 ? 65 : bits);
    return at->operation == RUNG_OP_SHIFT_LEFT ? product(a, factor) : floor_quotient(a, factor);
}

static rung_wide integer_result(struct rung_load *load, const struct rung_expression *at,
                                rung_wide a, rung_wide b)
{
    switch (at->operation) {
    case RUNG_OP_ADD:
        return a + b;
    case RUNG_OP_SUBTRACT:
        return a - b;
    case RUNG_OP_MULTIPLY:
        return product(a, b);
    case RUNG_OP_FLOOR_DIVIDE:
        return floor_quotient(a, b);
    case RUNG_OP_MODULO:
        return a - b * floor_quotient(a, b);
    case RUNG_OP_BIT_OR:
        return a | b;
    case RUNG_OP_BIT_XOR:
        return a ^ b;
    case RUNG_OP_BIT_AND:
        return a & b;
    default:
        return shifted(load, at, a, b);
    }
}

static struct rung_datum quotient(struct rung_load *load, const struct rung_expression *at,
                                  struct rung_datum a, struct rung_datum b)
{
    double value = rung_datum_number(a) / rung_datum_number(b);
    if (a.kind == RUNG_DATUM_INTEGER && b.kind == RUNG_DATUM_INTEGER) {
        if (a.integer % b.integer == 0)
            return integer(load, at, a.integer / b.integer);
        struct rung_datum result = rung_arithmetic_real(load, at, value, RUNG_MEASURE_NONE);
        result.has_remainder = true;
        result.position = at->position;
        return result;
    }
    if (!b.measure || a.measure == b.measure)
        return rung_arithmetic_real(load, at, value, b.measure ? RUNG_MEASURE_NONE : a.measure);
    if (a.measure || b.measure == RUNG_MEASURE_TIME)
        fail_on_measures(load, at);
    if (b.measure == RUNG_MEASURE_FREQUENCY)
        value *= rung_load_clock(load, at->position);
    return rung_arithmetic_real(load, at, value, RUNG_MEASURE_TIME);
}

static struct rung_datum multiply(struct rung_load *load, const struct rung_expression *at,
                                  struct rung_datum a, struct rung_datum b)
{
    if (a.kind == RUNG_DATUM_INTEGER && b.kind == RUNG_DATUM_INTEGER)
        return integer(load, at, product(a.integer, b.integer));
    if (a.measure && b.measure)
        fail_on_measures(load, at);
    return rung_arithmetic_real(load, at, rung_datum_number(a) * rung_datum_number(b),
                                common_measure(load, at, a, b));
}

static struct rung_datum power(struct rung_load *load, const struct rung_expression *at,
                               struct rung_datum base, rung_wide exponent)
{
    if (exponent < 0 && rung_datum_number(base) == 0)
        rung_load_fail(load, at->position, "division by zero");
    if (exponent < 0) {
        base = quotient(load, at, rung_arithmetic_real(load, at, 1, RUNG_MEASURE_NONE), base);
        exponent = -exponent;
    }
    struct rung_datum result = integer(load, at, 1);
    for (; exponent; exponent /= 2) {
        if (exponent % 2)
            result = multiply(load, at, result, base);
        if (exponent > 1)
            base = multiply(load, at, base, base);
    }
    return result;
}

static struct rung_datum result_of(struct rung_load *load, const struct rung_expression *at,
                                   struct rung_datum a, struct rung_datum b)
{
    bool is_real = a.kind == RUNG_DATUM_REAL || b.kind == RUNG_DATUM_REAL;
    switch (at->operation) {
    case RUNG_OP_MIN:
    case RUNG_OP_MAX: {
        bool is_less = rung_arithmetic_compare(load, at, a, b) < 0;
        return is_less == (at->operation == RUNG_OP_MIN) ? a : b;
    }
    case RUNG_OP_MULTIPLY:
        return multiply(load, at, a, b);
    case RUNG_OP_DIVIDE:
        return quotient(load, at, a, b);
    case RUNG_OP_POWER:
        return power(load, at, a, whole(load, at, b));
    case RUNG_OP_FLOOR_DIVIDE:
        rung_datum_need_ungrouped(load, a);
        rung_datum_need_ungrouped(load, b);
        if (is_real)
            return rounded(load, at, quotient(load, at, a, b), floor);
        break;
    case RUNG_OP_ADD:
    case RUNG_OP_SUBTRACT:
        if (is_real) {
            double sign = at->operation == RUNG_OP_ADD ? 1 : -1;
            double sum = rung_datum_number(a) + sign * rung_datum_number(b);
            return rung_arithmetic_real(load, at, sum, common_measure(load, at, a, b));
        }
        break;
    default:
        break;
    }
    return integer(load, at, integer_result(load, at, whole(load, at, a), whole(load, at, b)));
}

/*
 * Marks what follows from an operand that is unfit for a whole number: i / k * k is i here and
 * something else in C, and 12.000 * 2 is no clearer than 12.000.
 */
static void inherit_doubts(struct rung_datum *result, struct rung_datum a, struct rung_datum b)
{
    if (a.has_remainder || b.has_remainder) {
        result->has_remainder = true;
        result->position = a.has_remainder ? a.position : b.position;
    } else if (a.thousands || b.thousands) {
        result->thousands = a.thousands ? a.thousands : b.thousands;
        result->position = a.thousands ? a.position : b.position;
    }
}

struct rung_datum rung_arithmetic_binary(struct rung_load *load, const struct rung_expression *at,
                                         struct rung_datum a, struct rung_datum b)
{
    bool divides = at->operation == RUNG_OP_DIVIDE || at->operation == RUNG_OP_FLOOR_DIVIDE ||
                   at->operation == RUNG_OP_MODULO;
    if (divides && rung_datum_number(b) == 0)
        rung_load_fail(load, at->position, "division by zero");
    struct rung_datum result = result_of(load, at, a, b);
    if (result.kind == RUNG_DATUM_REAL && !result.measure)
        inherit_doubts(&result, a, b);
    return result;
}
