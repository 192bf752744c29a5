#include "decode.h"

#include <fnmatch.h>
#include <stdio.h>
#include <string.h>

static bool matches(const char *patterns, const char *name)
{
    while (*patterns) {
        char pattern[32];
        size_t length = strcspn(patterns, " ");
        if (*patterns == *name || strchr("*?[", *patterns)) {
            (void)snprintf(pattern, sizeof pattern, "%.*s", (int)length, patterns);
            if (fnmatch(pattern, name, 0) == 0)
                return true;
        }
        patterns += length + (patterns[length] == ' ');
    }
    return false;
}

const struct rule *rule_for(const struct rule *rules, const char *name)
{
    while (!matches(rules->names, name))
        rules++;
    return rules;
}

struct rung_uop *add_chain(struct rung_instruction *instruction, const struct rule *rule,
                           const struct operands *operands)
{
    static const uint8_t link[RUNG_UOP_SOURCES] = {RUNG_REGISTER_TEMPORARY + 3};
    struct rung_uop *first = &instruction->uops[instruction->uop_count];
    for (unsigned step = 0; step < rule->count; step++)
        rung_instruction_add(instruction, rule->kinds[step], step ? link : operands->sources,
                             step + 1 < rule->count ? link : operands->targets);
    /* Such as the flags of a division, or the last two registers of cpuid. */
    const uint8_t *further = operands->targets + RUNG_UOP_TARGETS;
    if (*further)
        rung_instruction_add(instruction, RUNG_UOP_ALU,
                             (uint8_t[RUNG_UOP_SOURCES]){operands->targets[0]}, further);
    instruction->is_generic = rule->kinds[0] == RUNG_UOP_GENERIC;
    return first;
}
