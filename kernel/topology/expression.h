/*
 * Expressions. One is parsed into a tree (expression.c), its names are bound to params and index
 * variables (scope.c), and then it is evaluated any number of times (evaluate.c).
 */
#ifndef RUNG_TOPOLOGY_EXPRESSION_H
#define RUNG_TOPOLOGY_EXPRESSION_H

#include "topology/cursor.h"
#include "topology/datum.h"

#define RUNG_EXPRESSION_SIZE_MAX 1000 /* operators and operands; this also bounds recursion */
#define RUNG_EXPRESSION_DEPTH_MAX 100

enum rung_operation {
    /* No operands */
    RUNG_OP_CONSTANT,
    RUNG_OP_CLOCKED, /* a constant in seconds, or per second */
    RUNG_OP_NAME,    /* not bound yet; its text is in `constant` */
    RUNG_OP_VARIABLE,
    RUNG_OP_LOCAL,
    RUNG_OP_GLOBAL,
    /* One */
    RUNG_OP_NOT,
    RUNG_OP_NEGATE,
    RUNG_OP_INVERT,
    RUNG_OP_ABS,
    RUNG_OP_FLOOR,
    RUNG_OP_CEIL,
    RUNG_OP_ROUND,
    RUNG_OP_SQRT,
    RUNG_OP_LOG2,
    /* Two */
    RUNG_OP_OR,
    RUNG_OP_AND,
    RUNG_OP_JOIN,
    RUNG_OP_EQUAL,
    RUNG_OP_UNEQUAL,
    RUNG_OP_LESS,
    RUNG_OP_LESS_OR_EQUAL,
    RUNG_OP_GREATER,
    RUNG_OP_GREATER_OR_EQUAL,
    RUNG_OP_BIT_OR,
    RUNG_OP_BIT_XOR,
    RUNG_OP_BIT_AND,
    RUNG_OP_SHIFT_LEFT,
    RUNG_OP_SHIFT_RIGHT,
    RUNG_OP_MIN,
    RUNG_OP_MAX,
    RUNG_OP_DIVIDE,
    RUNG_OP_ADD,
    RUNG_OP_SUBTRACT,
    RUNG_OP_MULTIPLY,
    RUNG_OP_FLOOR_DIVIDE,
    RUNG_OP_MODULO,
    RUNG_OP_POWER,
    /* Three: the condition, then the value if it holds, then the other */
    RUNG_OP_CHOOSE,
};

struct rung_expression {
    enum rung_operation operation;
    rung_position position; /* of the operator */
    rung_position start;    /* of the whole */
    uint16_t size;
    uint16_t variables; /* a bit for each index variable that it depends on */
    union {
        struct rung_datum constant;
        uint32_t slot;                       /* of a variable or a param */
        struct rung_expression *operands[3]; /* NULL where there are fewer */
    };
};

static inline uint32_t rung_operand_count(const struct rung_expression *expression)
{
    return (uint32_t)(expression->operation >= RUNG_OP_NOT) +
           (expression->operation >= RUNG_OP_OR) + (expression->operation >= RUNG_OP_CHOOSE);
}

/* Parses as far as an expression goes. */
struct rung_expression *rung_expression_parse(struct rung_cursor *cursor);

/* Parses the rest as text, in which `${expression}` stands for that expression's value. */
struct rung_expression *rung_expression_parse_text(struct rung_cursor *cursor);

struct rung_expression *rung_expression_constant(struct rung_cursor *cursor,
                                                 struct rung_datum constant);

/* Whether a word means something of its own in an expression. */
bool rung_expression_reserves(const char *word);

struct rung_datum rung_evaluate(struct rung_load *load, const struct rung_expression *expression,
                                const struct rung_frame *frame);
bool rung_evaluate_condition(struct rung_load *load, const struct rung_expression *expression,
                             const struct rung_frame *frame);
int64_t rung_evaluate_whole(struct rung_load *load, const struct rung_expression *expression,
                            const struct rung_frame *frame, const char *name, const char *units,
                            int64_t min, int64_t max);

/* Most indices are a variable alone, and a large topology has millions of them. */
static inline int64_t rung_evaluate_index(struct rung_load *load,
                                          const struct rung_expression *expression,
                                          const struct rung_frame *frame)
{
    if (expression->operation == RUNG_OP_VARIABLE)
        return frame->indices[expression->slot];
    return rung_evaluate_whole(load, expression, frame, "an index", NULL, -INT64_MAX,
                               INT64_MAX - 1);
}

#endif
