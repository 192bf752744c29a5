#include "topology/arithmetic.h"
#include "topology/number.h"

enum {
    JOINED_TEXT_MAX = 4096
};

static struct rung_datum truth(const struct rung_expression *at, bool value)
{
    return (struct rung_datum){.kind = RUNG_DATUM_BOOL, .integer = value, .position = at->start};
}

/* In arithmetic, false is 0 and true is 1. */
static struct rung_datum as_number(struct rung_load *load, const struct rung_expression *operand,
                                   struct rung_datum datum)
{
    if (datum.kind == RUNG_DATUM_BOOL)
        datum.kind = RUNG_DATUM_INTEGER;
    if (datum.kind == RUNG_DATUM_TEXT)
        rung_datum_need_number(load, datum, (struct rung_use){"an operand", NULL, operand->start});
    return datum;
}

static struct rung_datum number(struct rung_load *load, const struct rung_expression *operand,
                                const struct rung_frame *frame)
{
    return as_number(load, operand, rung_evaluate(load, operand, frame));
}

/* A param that says `yes` is a word until it meets a bool. */
static struct rung_datum like(struct rung_datum datum, struct rung_datum other)
{
    if (other.kind != RUNG_DATUM_BOOL || datum.kind != RUNG_DATUM_TEXT ||
        rung_yes_or_no(datum.text) < 0)
        return datum;
    other.integer = rung_yes_or_no(datum.text);
    return other;
}

static int order(struct rung_load *load, const struct rung_expression *at,
                 const struct rung_frame *frame)
{
    struct rung_datum a = rung_evaluate(load, at->operands[0], frame);
    struct rung_datum b = rung_evaluate(load, at->operands[1], frame);
    if (a.kind == RUNG_DATUM_TEXT && b.kind == RUNG_DATUM_TEXT && at->operation <= RUNG_OP_UNEQUAL)
        return strcmp(a.text, b.text);
    a = like(a, b);
    b = as_number(load, at->operands[1], like(b, a));
    a = as_number(load, at->operands[0], a);
    if (a.kind == RUNG_DATUM_INTEGER)
        rung_datum_need_exact(load, b);
    if (b.kind == RUNG_DATUM_INTEGER)
        rung_datum_need_exact(load, a);
    return rung_arithmetic_compare(load, at, a, b);
}

static bool test(struct rung_load *load, const struct rung_expression *at,
                 const struct rung_frame *frame)
{
    switch (at->operation) {
    case RUNG_OP_NOT:
        return !rung_evaluate_condition(load, at->operands[0], frame);
    case RUNG_OP_OR:
        return rung_evaluate_condition(load, at->operands[0], frame) ||
               rung_evaluate_condition(load, at->operands[1], frame);
    case RUNG_OP_AND:
        return rung_evaluate_condition(load, at->operands[0], frame) &&
               rung_evaluate_condition(load, at->operands[1], frame);
    case RUNG_OP_EQUAL:
        return order(load, at, frame) == 0;
    case RUNG_OP_UNEQUAL:
        return order(load, at, frame) != 0;
    case RUNG_OP_LESS:
        return order(load, at, frame) < 0;
    case RUNG_OP_LESS_OR_EQUAL:
        return order(load, at, frame) <= 0;
    case RUNG_OP_GREATER:
        return order(load, at, frame) > 0;
    default:
        return order(load, at, frame) >= 0;
    }
}

static struct rung_datum join(struct rung_load *load, const struct rung_expression *at,
                              const struct rung_frame *frame)
{
    struct rung_datum left = rung_evaluate(load, at->operands[0], frame);
    struct rung_datum right = rung_evaluate(load, at->operands[1], frame);
    rung_datum_need_exact(load, right);
    const char *head = rung_datum_text(load, left);
    const char *tail = rung_datum_text(load, right);
    if (strlen(head) + strlen(tail) > JOINED_TEXT_MAX)
        rung_load_fail(load, at->position, "the text is longer than the limit of %d bytes",
                       JOINED_TEXT_MAX);
    /* A relative path belongs to the file in which its beginning was written. */
    bool starts_right = !head[0] && right.kind == RUNG_DATUM_TEXT;
    return (struct rung_datum){.kind = RUNG_DATUM_TEXT,
                               .text = rung_load_format(load, "%s%s", head, tail),
                               .position = starts_right ? right.position : left.position};
}

static struct rung_datum in_cycles(struct rung_load *load, const struct rung_expression *at)
{
    double clock = rung_load_clock(load, at->position);
    enum rung_measure measure = at->constant.measure;
    double value =
        measure == RUNG_MEASURE_TIME ? at->constant.real * clock : at->constant.real / clock;
    return rung_arithmetic_real(load, at, rung_number_snap(value), measure);
}

static bool small_value(const struct rung_datum *datum, int64_t *result)
{
    if (datum->kind != RUNG_DATUM_INTEGER)
        return false;
    *result = (int64_t)datum->integer;
    return *result == datum->integer;
}

/* Arithmetic on indices is nearly all of this kind. False leaves it to the general rules. */
static bool in_machine_words(const struct rung_load *load, const struct rung_expression *at,
                             const struct rung_frame *frame, int64_t *result)
{
    switch (at->operation) {
    case RUNG_OP_CONSTANT:
        return small_value(&at->constant, result);
    case RUNG_OP_LOCAL:
        return small_value(&frame->locals[at->slot], result);
    case RUNG_OP_GLOBAL:
        return small_value(&load->globals[at->slot], result);
    case RUNG_OP_VARIABLE:
        *result = frame->indices[at->slot];
        return true;
    default:
        break;
    }
    int64_t a = 0;
    int64_t b = 0;
    if (at->operation < RUNG_OP_ADD || at->operation > RUNG_OP_MODULO ||
        !in_machine_words(load, at->operands[0], frame, &a) ||
        !in_machine_words(load, at->operands[1], frame, &b))
        return false;
    if (at->operation == RUNG_OP_ADD)
        return !__builtin_add_overflow(a, b, result);
    if (at->operation == RUNG_OP_SUBTRACT)
        return !__builtin_sub_overflow(a, b, result);
    if (at->operation == RUNG_OP_MULTIPLY)
        return !__builtin_mul_overflow(a, b, result);
    if (a < 0 || b <= 0)
        return false;
    *result = at->operation == RUNG_OP_MODULO ? a % b : a / b;
    return true;
}

static struct rung_datum operate(struct rung_load *load, const struct rung_expression *at,
                                 const struct rung_frame *frame)
{
    int64_t value = 0;
    if (in_machine_words(load, at, frame, &value))
        return (struct rung_datum){
            .kind = RUNG_DATUM_INTEGER, .integer = value, .position = at->start};
    if (at->operation == RUNG_OP_JOIN)
        return join(load, at, frame);
    if (at->operation == RUNG_OP_NOT ||
        (at->operation >= RUNG_OP_OR && at->operation <= RUNG_OP_GREATER_OR_EQUAL))
        return truth(at, test(load, at, frame));
    struct rung_datum first = number(load, at->operands[0], frame);
    if (rung_operand_count(at) == 1)
        return rung_arithmetic_unary(load, at, first);
    return rung_arithmetic_binary(load, at, first, number(load, at->operands[1], frame));
}

struct rung_datum rung_evaluate(struct rung_load *load, const struct rung_expression *expression,
                                const struct rung_frame *frame)
{
    switch (expression->operation) {
    case RUNG_OP_CONSTANT:
        return expression->constant;
    case RUNG_OP_CLOCKED:
        return in_cycles(load, expression);
    case RUNG_OP_VARIABLE:
        return (struct rung_datum){.kind = RUNG_DATUM_INTEGER,
                                   .integer = frame->indices[expression->slot],
                                   .position = expression->position};
    case RUNG_OP_LOCAL:
        return frame->locals[expression->slot];
    case RUNG_OP_GLOBAL:
        return load->globals[expression->slot];
    case RUNG_OP_CHOOSE: {
        bool holds = rung_evaluate_condition(load, expression->operands[0], frame);
        return rung_evaluate(load, expression->operands[holds ? 1 : 2], frame);
    }
    default:
        return operate(load, expression, frame);
    }
}

bool rung_evaluate_condition(struct rung_load *load, const struct rung_expression *expression,
                             const struct rung_frame *frame)
{
    struct rung_datum datum = rung_evaluate(load, expression, frame);
    if (datum.kind == RUNG_DATUM_BOOL || datum.kind == RUNG_DATUM_INTEGER)
        return datum.integer != 0;
    return rung_datum_bool(load, datum, (struct rung_use){"a condition", NULL, expression->start});
}

int64_t rung_evaluate_whole(struct rung_load *load, const struct rung_expression *expression,
                            const struct rung_frame *frame, const char *name, const char *units,
                            int64_t min, int64_t max)
{
    struct rung_datum datum = rung_evaluate(load, expression, frame);
    if (datum.kind == RUNG_DATUM_INTEGER && datum.integer >= min && datum.integer <= max)
        return (int64_t)datum.integer;
    struct rung_use use = {name, units, expression->start};
    return (int64_t)rung_datum_whole(load, datum, use, min, max);
}
