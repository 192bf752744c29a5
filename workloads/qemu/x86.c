/*
 * Zydis lists every operand, hidden ones too. An instruction becomes its loads, then what its rule
 * says, then its stores. A stack engine is taken for granted: push, pop, call and return do not
 * write the stack pointer.
 */
#include "x86.h"

#include <Zydis/Zydis.h>
#include <string.h>

_Static_assert((int)ZYDIS_MNEMONIC_MAX_VALUE < X86_MNEMONICS_MAX, "every mnemonic has a place");

enum {
    ACCESSES_MAX = 2,
    STATUS_FLAGS = ZYDIS_CPUFLAG_CF | ZYDIS_CPUFLAG_PF | ZYDIS_CPUFLAG_AF | ZYDIS_CPUFLAG_ZF |
                   ZYDIS_CPUFLAG_SF | ZYDIS_CPUFLAG_OF,
    LOADED = RUNG_REGISTER_TEMPORARY, /* and the next */
    RESULT = RUNG_REGISTER_TEMPORARY + 2,
};

struct access {
    uint8_t registers[RUNG_UOP_SOURCES];
    uint8_t size, flags;
};

struct parsed {
    ZydisDecodedInstruction raw;
    ZydisDecodedOperand raw_operands[ZYDIS_MAX_OPERAND_COUNT];
    struct rule rule;
    struct operands operands;
    struct access loads[ACCESSES_MAX], stores[ACCESSES_MAX];
    unsigned load_count, store_count;
    bool has_vector, has_immediate, is_wide;
    bool merges;                  /* its result into what the target held */
    bool is_relative, is_complex; /* its address */
};

bool x86_open(struct decoder *decoder)
{
    (void)decoder;
    return ZYDIS_VERSION_MAJOR(ZydisGetVersion()) == ZYDIS_VERSION_MAJOR(ZYDIS_VERSION);
}

static unsigned register_of(ZydisRegister name)
{
    switch (ZydisRegisterGetClass(name)) {
    case ZYDIS_REGCLASS_GPR8:
    case ZYDIS_REGCLASS_GPR16:
    case ZYDIS_REGCLASS_GPR32:
    case ZYDIS_REGCLASS_GPR64:
        name = ZydisRegisterGetLargestEnclosing(ZYDIS_MACHINE_MODE_LONG_64, name);
        return RUNG_REGISTER_INTEGER + (unsigned)ZydisRegisterGetId(name);
    case ZYDIS_REGCLASS_XMM:
    case ZYDIS_REGCLASS_YMM:
    case ZYDIS_REGCLASS_ZMM:
        return RUNG_REGISTER_VECTOR + (unsigned)ZydisRegisterGetId(name);
    case ZYDIS_REGCLASS_X87:
    case ZYDIS_REGCLASS_MMX:
        return RUNG_REGISTER_OTHER;
    default:
        return RUNG_NO_REGISTER;
    }
}

static bool has_stack_engine(const struct parsed *parsed)
{
    ZydisInstructionCategory category = parsed->raw.meta.category;
    return category == ZYDIS_CATEGORY_PUSH || category == ZYDIS_CATEGORY_POP ||
           category == ZYDIS_CATEGORY_CALL || category == ZYDIS_CATEGORY_RET;
}

static bool keeps_a_part(const struct parsed *parsed, const ZydisDecodedOperand *operand,
                         unsigned number)
{
    if (!is_vector_register(number))
        return operand->size < 32;
    return operand->size < 128 && parsed->raw.encoding == ZYDIS_INSTRUCTION_ENCODING_LEGACY;
}

static void parse_register(struct parsed *parsed, const ZydisDecodedOperand *operand)
{
    unsigned number = register_of(operand->reg.value);
    if (!number || (operand->reg.value == ZYDIS_REGISTER_RSP && has_stack_engine(parsed) &&
                    operand->visibility == ZYDIS_OPERAND_VISIBILITY_HIDDEN))
        return;
    bool writes = operand->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE;
    bool merges = writes && keeps_a_part(parsed, operand, number);
    if (merges ||
        operand->actions & (ZYDIS_OPERAND_ACTION_MASK_READ | ZYDIS_OPERAND_ACTION_CONDWRITE))
        add_source(&parsed->operands, number);
    if (writes)
        add_target(&parsed->operands, number);
    parsed->merges |= merges;
    parsed->has_vector |= is_vector_register(number);
    parsed->is_wide |= ZydisRegisterGetClass(operand->reg.value) == ZYDIS_REGCLASS_YMM;
}

static void parse_memory(struct parsed *parsed, const ZydisDecodedOperand *operand)
{
    unsigned base = register_of(operand->mem.base), index = register_of(operand->mem.index);
    parsed->is_relative |= operand->mem.base == ZYDIS_REGISTER_RIP;
    if (operand->mem.type == ZYDIS_MEMOP_TYPE_AGEN) {
        add_source(&parsed->operands, base);
        add_source(&parsed->operands, index);
        parsed->is_complex = base && index && operand->mem.disp.has_displacement;
        return;
    }
    struct access access = {
        .size = (uint8_t)rung_later(1, rung_earlier(operand->size / 8, 64)),
        .flags = index ? RUNG_UOP_INDEXED : 0,
    };
    rung_registers_add(access.registers, RUNG_UOP_SOURCES, base);
    rung_registers_add(access.registers, RUNG_UOP_SOURCES, index);
    if (operand->actions & ZYDIS_OPERAND_ACTION_MASK_READ && parsed->load_count < ACCESSES_MAX)
        parsed->loads[parsed->load_count++] = access;
    if (operand->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE && parsed->store_count < ACCESSES_MAX)
        parsed->stores[parsed->store_count++] = access;
}

static void parse_flags(struct parsed *parsed, struct decoder *decoder)
{
    const ZydisAccessedFlags *flags = parsed->raw.cpu_flags;
    if (flags->tested & ZYDIS_CPUFLAG_CF)
        add_source(&parsed->operands, RUNG_REGISTER_FLAGS);
    if (flags->tested & STATUS_FLAGS & ~ZYDIS_CPUFLAG_CF)
        add_source(&parsed->operands, decoder->latest_flags);
    if ((flags->modified | flags->set_0 | flags->set_1) & STATUS_FLAGS) {
        decoder->latest_flags =
            parsed->rule.traits & X86_FUSES_COUNT ? RUNG_REGISTER_COUNT_FLAGS : RUNG_REGISTER_FLAGS;
        add_target(&parsed->operands, decoder->latest_flags);
    }
}

static void parse(struct parsed *parsed, struct decoder *decoder)
{
    const struct rule **rule = &decoder->x86_rules[parsed->raw.mnemonic];
    if (!*rule) {
        const char *name = ZydisMnemonicGetString(parsed->raw.mnemonic);
        *rule = rule_for(x86_rules, name + (*name == 'v'));
    }
    parsed->rule = **rule;
    if (parsed->rule.kinds[0] == RUNG_UOP_NOP)
        return;
    for (unsigned i = 0; i < parsed->raw.operand_count; i++) {
        const ZydisDecodedOperand *operand = &parsed->raw_operands[i];
        if (operand->type == ZYDIS_OPERAND_TYPE_REGISTER)
            parse_register(parsed, operand);
        else if (operand->type == ZYDIS_OPERAND_TYPE_MEMORY)
            parse_memory(parsed, operand);
        parsed->has_immediate |= operand->type == ZYDIS_OPERAND_TYPE_IMMEDIATE;
    }
    parse_flags(parsed, decoder);
}

static uint8_t access_flags(const struct parsed *parsed, const struct access *access)
{
    return (uint8_t)(access->flags | (parsed->has_vector ? RUNG_UOP_VECTOR : 0));
}

static void add_load(struct rung_instruction *instruction, const struct parsed *parsed,
                     unsigned which, const uint8_t *targets)
{
    const struct access *load = &parsed->loads[which];
    struct rung_uop *uop =
        rung_instruction_add(instruction, RUNG_UOP_LOAD, load->registers, targets);
    uop->size = load->size;
    uop->flags = access_flags(parsed, load);
}

/* Into temporaries, which become sources. */
static void add_loads(struct rung_instruction *instruction, struct parsed *parsed)
{
    for (unsigned i = 0; i < parsed->load_count; i++) {
        add_load(instruction, parsed, i, (uint8_t[RUNG_UOP_TARGETS]){(uint8_t)(LOADED + i)});
        add_source(&parsed->operands, LOADED + i);
    }
}

static void add_stores(struct rung_instruction *instruction, const struct parsed *parsed,
                       const uint8_t *data)
{
    for (const struct access *store = parsed->stores; store < parsed->stores + parsed->store_count;
         store++)
        rung_instruction_store(instruction, store->registers, data, store->size,
                               access_flags(parsed, store));
}

static bool fuses(unsigned traits, const struct parsed *branch)
{
    ZydisAccessedFlagsMask tested = branch->raw.cpu_flags->tested;
    bool is_signed_order = tested & ZYDIS_CPUFLAG_SF && tested & ZYDIS_CPUFLAG_OF;
    if (is_signed_order || tested == ZYDIS_CPUFLAG_ZF)
        return traits & (X86_FUSES_ALL | X86_FUSES_ORDER | X86_FUSES_COUNT);
    if (tested & ZYDIS_CPUFLAG_CF)
        return traits & (X86_FUSES_ALL | X86_FUSES_ORDER);
    return tested && traits & X86_FUSES_ALL;
}

static enum rung_branch branch_of(const struct parsed *parsed)
{
    switch (parsed->raw.meta.category) {
    case ZYDIS_CATEGORY_COND_BR:
        return RUNG_BRANCH_CONDITIONAL;
    case ZYDIS_CATEGORY_UNCOND_BR:
        return parsed->has_immediate ? RUNG_BRANCH_JUMP : RUNG_BRANCH_INDIRECT_JUMP;
    case ZYDIS_CATEGORY_CALL:
        return parsed->has_immediate ? RUNG_BRANCH_CALL : RUNG_BRANCH_INDIRECT_CALL;
    case ZYDIS_CATEGORY_RET:
        return RUNG_BRANCH_RETURN;
    default:
        return RUNG_BRANCH_NONE;
    }
}

static void add_branch(struct rung_instruction *instruction, struct parsed *parsed,
                       unsigned fusible)
{
    if (instruction->branch < RUNG_BRANCH_INDIRECT_JUMP)
        ZydisCalcAbsoluteAddress(&parsed->raw, parsed->raw_operands, instruction->address,
                                 &instruction->target);
    add_loads(instruction, parsed);
    add_stores(instruction, parsed, NULL);
    struct rung_uop *branch = rung_instruction_add(
        instruction, RUNG_UOP_BRANCH, parsed->operands.sources, parsed->operands.targets);
    if (instruction->branch == RUNG_BRANCH_CONDITIONAL && fuses(fusible, parsed))
        branch->flags = RUNG_UOP_MACRO_FUSED;
    else if (parsed->load_count && !parsed->store_count)
        branch->flags = RUNG_UOP_MICRO_FUSED;
}

static void add_atomic(struct rung_instruction *instruction, const struct parsed *parsed)
{
    struct rung_uop *uop = rung_instruction_add(
        instruction, RUNG_UOP_ATOMIC, parsed->stores->registers, parsed->operands.targets);
    for (size_t i = 0; i < OPERAND_REGISTERS; i++)
        rung_registers_add(uop->sources, RUNG_UOP_SOURCES, parsed->operands.sources[i]);
    uop->size = parsed->stores->size;
    instruction->signals = true;
}

/* One round of it: QEMU runs a `rep` as a loop. Each pointer and the count step on their own. */
static void add_string(struct rung_instruction *instruction, struct parsed *parsed)
{
    const uint8_t accumulator = RUNG_REGISTER_INTEGER;
    uint8_t data[RUNG_UOP_SOURCES] = {parsed->load_count ? LOADED : accumulator};
    data[1] = parsed->load_count == 2 ? LOADED + 1 : 0;
    add_loads(instruction, parsed);
    add_stores(instruction, parsed, data);
    for (const uint8_t *target = parsed->operands.targets; *target; target++) {
        uint8_t own[RUNG_UOP_SOURCES] = {*target};
        bool is_result = *target == accumulator || *target == RUNG_REGISTER_FLAGS;
        rung_instruction_add(instruction, RUNG_UOP_ALU, is_result ? data : own, own);
    }
}

static bool is_zero_idiom(const struct parsed *parsed)
{
    unsigned count = parsed->raw.operand_count_visible;
    if (!(parsed->rule.traits & X86_CAN_ZERO) || count < 2 || parsed->merges)
        return false;
    const ZydisDecodedOperand *pair = &parsed->raw_operands[count - 2];
    return pair[0].type == ZYDIS_OPERAND_TYPE_REGISTER && pair[1].type == pair[0].type &&
           pair[0].reg.value == pair[1].reg.value;
}

/* What a mnemonic alone does not tell. */
static unsigned refined_kind(const struct parsed *parsed)
{
    const struct operands *operands = &parsed->operands;
    unsigned kind = parsed->rule.kinds[0];
    if (is_zero_idiom(parsed))
        return RUNG_UOP_ZERO;
    if (kind == RUNG_UOP_MOVE && (parsed->has_immediate || parsed->merges || !*operands->sources))
        return RUNG_UOP_ALU;
    if (kind == RUNG_UOP_LEA && parsed->is_complex)
        return RUNG_UOP_LEA_COMPLEX;
    if (kind == RUNG_UOP_DIVIDE && parsed->raw.operand_width == 64)
        return RUNG_UOP_DIVIDE_64;
    bool to_vector = is_vector_register(*operands->targets);
    if (kind == RUNG_UOP_VECTOR_LOGIC && parsed->rule.traits & X86_COPIES && !parsed->load_count &&
        to_vector != is_vector_register(*operands->sources))
        return to_vector ? RUNG_UOP_TO_VECTOR : RUNG_UOP_FROM_VECTOR;
    return kind;
}

static bool is_wide_multiply(const struct parsed *parsed)
{
    uint8_t second = parsed->operands.targets[1];
    return parsed->rule.traits & X86_HAS_HIGH && second && second != RUNG_REGISTER_FLAGS;
}

static void add_computation(struct rung_instruction *instruction, struct parsed *parsed)
{
    struct operands *operands = &parsed->operands;
    parsed->rule.kinds[0] = (uint8_t)refined_kind(parsed);
    if (parsed->rule.kinds[0] == RUNG_UOP_ZERO)
        memset(operands->sources, 0, sizeof operands->sources);
    uint8_t high[RUNG_UOP_TARGETS] = {0};
    if (is_wide_multiply(parsed)) {
        /* mulx names the high half first; mul has rax, rdx and the flags. */
        unsigned place = parsed->raw.mnemonic != ZYDIS_MNEMONIC_MULX;
        high[0] = operands->targets[place];
        memmove(&operands->targets[place], &operands->targets[place + 1], 3);
    }
    add_loads(instruction, parsed);
    if (parsed->store_count)
        add_target(operands, RESULT);
    add_chain(instruction, &parsed->rule, operands)->flags =
        parsed->load_count ? RUNG_UOP_MICRO_FUSED : 0;
    if (*high)
        rung_instruction_add(instruction, RUNG_UOP_MULTIPLY_HIGH,
                             (uint8_t[RUNG_UOP_SOURCES]){*operands->targets}, high);
    add_stores(instruction, parsed, (uint8_t[RUNG_UOP_SOURCES]){RESULT});
}

/* Returns false if it is more than a load, a store, or both. */
static bool add_copy(struct rung_instruction *instruction, struct parsed *parsed)
{
    if (!(parsed->rule.traits & X86_COPIES))
        return false;
    if (parsed->store_count) {
        add_loads(instruction, parsed);
        add_stores(instruction, parsed, parsed->operands.sources);
        return true;
    }
    bool is_leave = parsed->raw.mnemonic == ZYDIS_MNEMONIC_LEAVE;
    if (!parsed->load_count || (*parsed->operands.sources && !is_leave))
        return false;
    add_load(instruction, parsed, 0, parsed->operands.targets);
    return true;
}

static bool is_atomic(const struct parsed *parsed)
{
    return parsed->store_count && (parsed->raw.attributes & ZYDIS_ATTRIB_HAS_LOCK ||
                                   parsed->raw.mnemonic == ZYDIS_MNEMONIC_XCHG);
}

static unsigned fusible_traits(const struct parsed *parsed)
{
    bool is_too_long = parsed->load_count && (parsed->has_immediate || parsed->is_relative);
    return parsed->store_count || is_too_long ? 0 : parsed->rule.traits;
}

bool x86_decode(struct decoder *decoder, const uint8_t *bytes, struct rung_instruction *instruction)
{
    ZydisDecoder zydis;
    ZydisDecoderInit(&zydis, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
    struct parsed parsed = {0};
    ZyanStatus status = ZydisDecoderDecodeFull(&zydis, bytes, instruction->length, &parsed.raw,
                                               parsed.raw_operands);
    decoder->is_cut = status == ZYDIS_STATUS_NO_MORE_DATA;
    if (!ZYAN_SUCCESS(status))
        return false;
    parse(&parsed, decoder);
    instruction->branch = (uint8_t)branch_of(&parsed);
    if (instruction->branch)
        add_branch(instruction, &parsed, decoder->fusible);
    else if (is_atomic(&parsed))
        add_atomic(instruction, &parsed);
    else if (parsed.raw.meta.category == ZYDIS_CATEGORY_STRINGOP)
        add_string(instruction, &parsed);
    else if (!add_copy(instruction, &parsed))
        add_computation(instruction, &parsed);
    for (unsigned i = 0; parsed.is_wide && i < instruction->uop_count; i++)
        instruction->uops[i].flags |= RUNG_UOP_WIDE;
    instruction->signals |= parsed.raw.mnemonic == ZYDIS_MNEMONIC_SYSCALL;
    decoder->fusible = (uint8_t)fusible_traits(&parsed);
    return true;
}
