/* The grammar of expressions, by precedence climbing. */
#include "topology/expression.h"

#include "topology/number.h"

enum level {
    OR = 1,
    AND,
    NOT,
    COMPARISON,
    BIT_OR,
    BIT_AND,
    SHIFT,
    SUM,
    PRODUCT,
    SIGN,
    POWER
};

/* A token comes before any shorter one that it starts with. */
static const struct infix {
    const char *token;
    enum rung_operation operation;
    enum level level;
} infixes[] = {
    {"or", RUNG_OP_OR, OR},
    {"||", RUNG_OP_OR, OR},
    {"and", RUNG_OP_AND, AND},
    {"&&", RUNG_OP_AND, AND},
    {"<<", RUNG_OP_SHIFT_LEFT, SHIFT},
    {">>", RUNG_OP_SHIFT_RIGHT, SHIFT},
    {"==", RUNG_OP_EQUAL, COMPARISON},
    {"!=", RUNG_OP_UNEQUAL, COMPARISON},
    {"<=", RUNG_OP_LESS_OR_EQUAL, COMPARISON},
    {">=", RUNG_OP_GREATER_OR_EQUAL, COMPARISON},
    {"<", RUNG_OP_LESS, COMPARISON},
    {">", RUNG_OP_GREATER, COMPARISON},
    {"|", RUNG_OP_BIT_OR, BIT_OR},
    {"&", RUNG_OP_BIT_AND, BIT_AND},
    {"+", RUNG_OP_ADD, SUM},
    {"-", RUNG_OP_SUBTRACT, SUM},
    {"**", RUNG_OP_POWER, POWER},
    {"*", RUNG_OP_MULTIPLY, PRODUCT},
    {"//", RUNG_OP_FLOOR_DIVIDE, PRODUCT},
    {"/", RUNG_OP_DIVIDE, PRODUCT},
    {"%", RUNG_OP_MODULO, PRODUCT},
};

#define FUNCTION_NAMES "abs floor ceil round sqrt log2 min max xor"
static const enum rung_operation functions[] = {
    RUNG_OP_ABS,  RUNG_OP_FLOOR, RUNG_OP_CEIL, RUNG_OP_ROUND,   RUNG_OP_SQRT,
    RUNG_OP_LOG2, RUNG_OP_MIN,   RUNG_OP_MAX,  RUNG_OP_BIT_XOR,
};

#define TRUE_WORDS "true True TRUE"
#define FALSE_WORDS "false False FALSE"

static struct rung_expression *parse_above(struct rung_cursor *cursor, enum level level);

bool rung_expression_reserves(const char *word)
{
    return rung_word_position("if else and or not " TRUE_WORDS " " FALSE_WORDS, word) != RUNG_NONE;
}

struct rung_expression *rung_expression_constant(struct rung_cursor *cursor,
                                                 struct rung_datum constant)
{
    struct rung_expression *leaf = rung_cursor_allocate(cursor, sizeof *leaf);
    *leaf = (struct rung_expression){.operation = RUNG_OP_CONSTANT,
                                     .position = constant.position,
                                     .start = constant.position,
                                     .size = 1,
                                     .constant = constant};
    return leaf;
}

/* `text` is a copy of what stands at `start`. */
static struct rung_expression *text_at(struct rung_cursor *cursor, const char *start,
                                       const char *text)
{
    return rung_expression_constant(
        cursor, (struct rung_datum){.kind = RUNG_DATUM_TEXT,
                                    .text = text,
                                    .position = rung_node_position(cursor->scalar, start)});
}

static struct rung_expression *combine(struct rung_cursor *cursor, enum rung_operation operation,
                                       rung_position position, struct rung_expression *first,
                                       struct rung_expression *second,
                                       struct rung_expression *third)
{
    struct rung_expression *node = rung_cursor_allocate(cursor, sizeof *node);
    *node = (struct rung_expression){.operation = operation,
                                     .position = position,
                                     .start = position,
                                     .size = 1,
                                     .operands = {first, second, third}};
    for (size_t i = 0; i < RUNG_LENGTH_OF(node->operands) && node->operands[i]; i++) {
        node->size = (uint16_t)(node->size + node->operands[i]->size);
        if (node->operands[i]->start < node->start)
            node->start = node->operands[i]->start;
    }
    if (node->size > RUNG_EXPRESSION_SIZE_MAX)
        rung_load_fail(cursor->load, position, "an expression has more than the limit of %d terms",
                       RUNG_EXPRESSION_SIZE_MAX);
    return node;
}

static void expect(struct rung_cursor *cursor, const char *token)
{
    if (!rung_cursor_take(cursor, token))
        rung_cursor_fail(cursor, rung_load_format(cursor->load, "'%s'", token));
}

static void descend(struct rung_cursor *cursor)
{
    if (++cursor->depth > 2 * RUNG_EXPRESSION_DEPTH_MAX)
        rung_load_fail(cursor->load, rung_cursor_position(cursor),
                       "an expression is nested deeper than the limit of %d",
                       RUNG_EXPRESSION_DEPTH_MAX);
}

static struct rung_expression *parse_call(struct rung_cursor *cursor,
                                          const struct rung_expression *name)
{
    uint32_t function = rung_word_position(FUNCTION_NAMES, name->constant.text);
    if (function == RUNG_NONE) {
        struct rung_suggestion suggestion = rung_suggest_begin(name->constant.text);
        rung_suggest_offer_words(&suggestion, FUNCTION_NAMES);
        rung_load_fail_near(cursor->load, name->position, &suggestion, "unknown function '%s'",
                            name->constant.text);
    }
    enum rung_operation operation = functions[function];
    struct rung_expression *result = rung_expression_parse(cursor);
    if (operation == RUNG_OP_MIN || operation == RUNG_OP_MAX || operation == RUNG_OP_BIT_XOR) {
        expect(cursor, ",");
        do {
            struct rung_expression *next = rung_expression_parse(cursor);
            result = combine(cursor, operation, name->position, result, next, NULL);
        } while (rung_cursor_take(cursor, ","));
    } else {
        result = combine(cursor, operation, name->position, result, NULL, NULL);
    }
    expect(cursor, ")");
    return result;
}

/* A name may hold dots, so that a unit type is one word. */
static struct rung_expression *parse_name(struct rung_cursor *cursor)
{
    const char *start = cursor->at;
    while (rung_is_name_character(*cursor->at) ||
           (cursor->at[0] == '.' && rung_is_letter(cursor->at[1])))
        cursor->at++;
    struct rung_expression *name = text_at(cursor, start, rung_cursor_word(cursor, start));
    bool is_true = rung_word_position(TRUE_WORDS, name->constant.text) != RUNG_NONE;
    if (is_true || rung_word_position(FALSE_WORDS, name->constant.text) != RUNG_NONE) {
        name->constant.kind = RUNG_DATUM_BOOL;
        name->constant.integer = is_true;
        return name;
    }
    if (rung_cursor_take(cursor, "("))
        return parse_call(cursor, name);
    name->operation = RUNG_OP_NAME;
    return name;
}

static struct rung_expression *parse_quoted(struct rung_cursor *cursor)
{
    const char quote[] = {*cursor->at++, '\0'};
    const char *start = cursor->at;
    cursor->at += strcspn(start, quote);
    struct rung_expression *text = text_at(cursor, start, rung_cursor_text(cursor, start));
    expect(cursor, quote);
    return text;
}

static struct rung_expression *parse_number(struct rung_cursor *cursor)
{
    struct rung_expression *number = rung_expression_constant(cursor, rung_number_parse(cursor));
    if (number->constant.measure == RUNG_MEASURE_TIME ||
        number->constant.measure == RUNG_MEASURE_RATE)
        number->operation = RUNG_OP_CLOCKED;
    return number;
}

static struct rung_expression *parse_operand(struct rung_cursor *cursor)
{
    char next = rung_cursor_peek(cursor);
    rung_position position = rung_cursor_position(cursor);
    if (rung_is_digit(next) || (next == '.' && rung_is_digit(cursor->at[1])))
        return parse_number(cursor);
    if (next == '\'' || next == '"')
        return parse_quoted(cursor);
    if (rung_cursor_take(cursor, "(")) {
        struct rung_expression *inner = rung_expression_parse(cursor);
        expect(cursor, ")");
        return inner;
    }
    if (rung_cursor_take(cursor, "not"))
        return combine(cursor, RUNG_OP_NOT, position, parse_above(cursor, NOT), NULL, NULL);
    if (rung_is_letter(next))
        return parse_name(cursor);
    static const char signs[] = "+-~!";
    static const enum rung_operation meanings[] = {RUNG_OP_NEGATE, RUNG_OP_INVERT, RUNG_OP_NOT};
    const char *sign = next ? strchr(signs, next) : NULL;
    if (!sign)
        rung_cursor_fail(cursor, "a number or a name");
    cursor->at++;
    struct rung_expression *operand = parse_above(cursor, SIGN);
    if (next == '+')
        return operand;
    return combine(cursor, meanings[sign - signs - 1], position, operand, NULL, NULL);
}

static const struct infix *take_infix(struct rung_cursor *cursor, enum level level)
{
    char next = rung_cursor_peek(cursor);
    if (!next || next == ']' || next == ',')
        return NULL;
    /* Half of its writers mean the one and half the other, and either gives a plausible number. */
    if (next == '^')
        rung_load_fail(cursor->load, rung_cursor_position(cursor),
                       "'^' is ambiguous: write '**' for a power, or xor(a, b)");
    for (size_t i = 0; i < RUNG_LENGTH_OF(infixes); i++) {
        struct rung_cursor ahead = *cursor;
        if (!rung_cursor_take(&ahead, infixes[i].token))
            continue;
        if (infixes[i].level <= level)
            return NULL;
        cursor->at = ahead.at;
        return &infixes[i];
    }
    return NULL;
}

/* Parses operands that are joined by operators that bind more tightly than `level`. */
static struct rung_expression *parse_above(struct rung_cursor *cursor, enum level level)
{
    descend(cursor);
    struct rung_expression *left = parse_operand(cursor);
    struct rung_expression *compared = NULL; /* the b of a < b, in case "< c" follows */
    for (const struct infix *infix; (infix = take_infix(cursor, level));) {
        rung_position at = rung_node_position(cursor->scalar, cursor->at - strlen(infix->token));
        struct rung_expression *right =
            parse_above(cursor, infix->level == POWER ? SIGN : infix->level);
        if (compared && infix->level == COMPARISON)
            left = combine(cursor, RUNG_OP_AND, at, left,
                           combine(cursor, infix->operation, at, compared, right, NULL), NULL);
        else
            left = combine(cursor, infix->operation, at, left, right, NULL);
        compared = infix->level == COMPARISON ? right : NULL;
    }
    cursor->depth--;
    return left;
}

struct rung_expression *rung_expression_parse(struct rung_cursor *cursor)
{
    descend(cursor);
    struct rung_expression *result = parse_above(cursor, 0);
    rung_position position = rung_cursor_position(cursor);
    bool is_postfix = rung_cursor_take(cursor, "if");
    if (is_postfix || rung_cursor_take(cursor, "?")) {
        struct rung_expression *middle = rung_expression_parse(cursor);
        expect(cursor, is_postfix ? "else" : ":");
        struct rung_expression *other = rung_expression_parse(cursor);
        result = combine(cursor, RUNG_OP_CHOOSE, position, is_postfix ? middle : result,
                         is_postfix ? result : middle, other);
    }
    cursor->depth--;
    return result;
}

struct rung_expression *rung_expression_parse_text(struct rung_cursor *cursor)
{
    struct rung_expression *result = NULL;
    for (;;) {
        const char *start = cursor->at;
        const char *opening = strstr(start, "${");
        cursor->at = opening ? opening : start + strlen(start);
        struct rung_expression *text = text_at(cursor, start, rung_cursor_text(cursor, start));
        result = result ? combine(cursor, RUNG_OP_JOIN, text->position, result, text, NULL) : text;
        if (!opening)
            return result;
        cursor->at += strlen("${");
        struct rung_expression *inner = rung_expression_parse(cursor);
        result = combine(cursor, RUNG_OP_JOIN, inner->start, result, inner, NULL);
        expect(cursor, "}");
    }
}
