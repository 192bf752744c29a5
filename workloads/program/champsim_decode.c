/* What a ChampSim record means, by ChampSim's own rules. */
#include "champsim.h"

#include <string.h>

static bool reads(const struct rung_champsim_record *record, uint8_t number)
{
    return memchr(record->sources, number, sizeof record->sources) != NULL;
}

static bool writes(const struct rung_champsim_record *record, uint8_t number)
{
    return record->targets[0] == number || record->targets[1] == number;
}

static bool reads_other(const struct rung_champsim_record *record)
{
    for (size_t i = 0; i < RUNG_UOP_SOURCES; i++) {
        uint8_t number = record->sources[i];
        if (number && number != RUNG_CHAMPSIM_STACK && number != RUNG_CHAMPSIM_FLAGS &&
            number != RUNG_CHAMPSIM_COUNTER)
            return true;
    }
    return false;
}

enum rung_branch rung_champsim_branch(const struct rung_champsim_record *record)
{
    if (!writes(record, RUNG_CHAMPSIM_COUNTER))
        return RUNG_BRANCH_NONE;
    bool stack = reads(record, RUNG_CHAMPSIM_STACK), flags = reads(record, RUNG_CHAMPSIM_FLAGS);
    bool counter = reads(record, RUNG_CHAMPSIM_COUNTER), other = reads_other(record);
    if (!stack && !flags && !other)
        return RUNG_BRANCH_JUMP;
    if (!stack && !flags && !counter)
        return RUNG_BRANCH_INDIRECT_JUMP;
    if (stack && writes(record, RUNG_CHAMPSIM_STACK)) {
        if (!counter)
            return RUNG_BRANCH_RETURN;
        if (!flags)
            return other ? RUNG_BRANCH_INDIRECT_CALL : RUNG_BRANCH_CALL;
    }
    return RUNG_BRANCH_CONDITIONAL;
}

/* The few numbers that would be taken for temporaries share the registers just below. */
static unsigned register_of(uint8_t number)
{
    if (number == RUNG_CHAMPSIM_COUNTER)
        return RUNG_NO_REGISTER;
    return number < RUNG_REGISTER_TEMPORARY ? number : number - 4U;
}

static unsigned count_used(const uint64_t *addresses, size_t count)
{
    unsigned used = 0;
    for (size_t i = 0; i < count; i++)
        used += addresses[i] != 0;
    return used;
}

void rung_champsim_decode(const struct rung_champsim_record *record,
                          struct rung_instruction *instruction)
{
    unsigned loads = count_used(record->loads, RUNG_CHAMPSIM_LOADS);
    unsigned stores = count_used(record->stores, RUNG_CHAMPSIM_STORES);
    bool has_stack_engine = instruction->branch || loads || stores || !reads_other(record);
    uint8_t sources[RUNG_UOP_SOURCES] = {0}, targets[RUNG_UOP_TARGETS] = {0};
    for (size_t i = 0; i < RUNG_UOP_SOURCES; i++)
        rung_registers_add(sources, sizeof sources, register_of(record->sources[i]));
    for (size_t i = 0; i < RUNG_UOP_TARGETS; i++) {
        if (record->targets[i] != RUNG_CHAMPSIM_STACK || !has_stack_engine)
            rung_registers_add(targets, sizeof targets, register_of(record->targets[i]));
    }

    bool is_plain_load = loads == 1 && !stores && !instruction->branch;
    uint8_t loaded[RUNG_UOP_SOURCES] = {0};
    for (unsigned i = 0; i < loads; i++) {
        uint8_t temporary[RUNG_UOP_TARGETS] = {(uint8_t)(RUNG_REGISTER_TEMPORARY + i)};
        loaded[i] = temporary[0];
        /* Sizes are unknown. One byte never crosses a line, which ChampSim's accesses do not. */
        rung_instruction_add(instruction, RUNG_UOP_LOAD, sources,
                             is_plain_load ? targets : temporary)
            ->size = 1;
    }
    const uint8_t *inputs = loads ? loaded : sources;
    for (unsigned i = 0; i < stores; i++)
        rung_instruction_store(instruction, sources, inputs, 1, 0);
    if (is_plain_load || (stores && !targets[0] && !instruction->branch))
        return;
    unsigned kind = instruction->branch ? RUNG_UOP_BRANCH : RUNG_UOP_ALU;
    rung_instruction_add(instruction, kind, inputs, targets)->flags =
        loads && !stores ? RUNG_UOP_MICRO_FUSED : 0;
}
