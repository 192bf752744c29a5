/*
 * Capstone 4 does not say reliably which operands an AArch64 instruction writes. The syntax does:
 * the first, unless the rule says otherwise.
 */
#include "decode.h"

#include <capstone.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum {
    STACK_POINTER = RUNG_REGISTER_INTEGER + 31,
    LINK_REGISTER = RUNG_REGISTER_INTEGER + 30,
    FRAME_POINTER = RUNG_REGISTER_INTEGER + 29,
};

enum trait {
    NO_RESULT = 1,   /* every operand is a source */
    ACCUMULATES = 2, /* the result is also a source */
    READS_FLAGS = 4,
    SETS_FLAGS = 8,
    ORDERED = 16, /* a step of an atomic sequence, or the release of a lock */
};

/* clang-format off */
static const struct rule integer_rules[] = {
    {"nop hint prf* bti clrex", ONE(NOP), NO_RESULT},
    {"yield wfe isb", ONE(PAUSE), NO_RESULT},
    {"dmb dsb", ONE(FENCE), NO_RESULT},
    {"svc brk hlt ic", ONE(SERIALIZE), NO_RESULT},
    {"b.*", ONE(BRANCH), NO_RESULT | READS_FLAGS},
    {"b bl br blr ret cbz cbnz tbz tbnz", ONE(BRANCH), NO_RESULT},
    {"ldx* ldax*", ONE(LOAD), ORDERED},
    {"stx* stlx*", ONE(ATOMIC), ORDERED},
    {"stlr*", ONE(STORE_ADDRESS), ORDERED},
    {"ld*", ONE(LOAD), 0},
    {"st* dc", ONE(STORE_ADDRESS), 0},
    {"mov", ONE(MOVE), 0},
    {"movk", ONE(ALU), ACCUMULATES},
    {"cmp cmn tst", ONE(ALU), NO_RESULT | SETS_FLAGS},
    {"ccmp ccmn", ONE(SELECT), NO_RESULT | READS_FLAGS | SETS_FLAGS},
    {"adds subs ands bics negs", ONE(ALU), SETS_FLAGS},
    {"adcs sbcs ngcs", ONE(SELECT), READS_FLAGS | SETS_FLAGS},
    {"adc sbc ngc cs* cinc cinv cneg", ONE(SELECT), READS_FLAGS},
    {"add sub and bic or[rn] eo[rn] neg mvn mov[nz] adr adrp [su]xt? mrs", ONE(ALU), 0},
    {"msr", ONE(ALU), NO_RESULT},
    {"bfi bfxil bfm", ONE(SHIFT), ACCUMULATES},
    {"ls[lr] asr ror extr [su]bf*", ONE(SHIFT), 0},
    {"rev* rbit cl[sz]", ONE(LEA), 0},
    {"crc32*", ONE(BIT_COUNT), 0},
    {"mul madd msub mneg [su]m[ul]* [su]maddl [su]msubl [su]mnegl", ONE(MULTIPLY), 0},
    {"[su]div", ONE(DIVIDE), 0},
    {"*", ONE(GENERIC), 0},
};

static const struct rule vector_rules[] = {
    {"ld*", ONE(LOAD), 0},
    {"st*", ONE(STORE_ADDRESS), 0},
    {"fcmp fcmpe", ONE(FROM_VECTOR), NO_RESULT | SETS_FLAGS},
    {"fccmp*", ONE(FROM_VECTOR), NO_RESULT | READS_FLAGS | SETS_FLAGS},
    {"fcsel", ONE(VECTOR_LOGIC), READS_FLAGS},
    {"fml[as]", ONE(FLOAT_FMA), ACCUMULATES},
    {"fmadd fmsub fnmadd fnmsub frecps frsqrts", ONE(FLOAT_FMA), 0},
    {"fmul* fnmul frecp* frsqrte", ONE(FLOAT_MULTIPLY), 0},
    {"fadd* fsub fabd fmax* fmin* fcm* fac* frint*", ONE(FLOAT_ADD), 0},
    {"fcvt* [su]cvtf", ONE(FLOAT_CONVERT), 0},
    {"fdiv", ONE(FLOAT_DIVIDE), 0},
    {"fsqrt", ONE(FLOAT_ROOT), 0},
    {"mov fmov", ONE(VECTOR_MOVE), 0},
    {"[su]mov", ONE(FROM_VECTOR), 0},
    {"bsl bi[tf]", ONE(VECTOR_LOGIC), ACCUMULATES},
    {"and bic or[rn] eor not mvn* movi fabs fneg", ONE(VECTOR_LOGIC), 0},
    {"ins tbx", ONE(SHUFFLE), ACCUMULATES},
    {"dup ext tbl trn? uzp? zip? rev* xtn* [su]xtl* *qxt*", ONE(SHUFFLE), 0},
    {"*ml[as]*", ONE(VECTOR_MULTIPLY), ACCUMULATES},
    {"aes* sha1* sha256* pmull*", ONE(CRYPTO), ACCUMULATES},
    {"*mul*", ONE(VECTOR_MULTIPLY), 0},
    {"s[lr]i *sra", ONE(VECTOR_SHIFT), ACCUMULATES},
    {"*shl* *shr*", ONE(VECTOR_SHIFT), 0},
    {"*addv *addlv *maxv *minv", ONE(PERMUTE), 0},
    {"*add* *sub* neg", ONE(VECTOR_ADD), 0},
    {"cm* *max* *min* *ab[ds]* *aba* *adalp cnt cl[sz] rbit", ONE(VECTOR_COMPARE), 0},
    {"*", ONE(GENERIC), 0},
};
/* clang-format on */

struct operand {
    uint8_t number; /* RUNG_NO_REGISTER for the zero register */
    uint8_t size;
};

struct parsed {
    const cs_insn *raw;
    struct rule rule;
    struct operand registers[OPERAND_REGISTERS]; /* those before any address */
    unsigned count;
    uint8_t address[RUNG_UOP_SOURCES];
    uint64_t immediate; /* the last */
    bool has_vector, has_lane, has_doubles;
    bool writes_back;
};

bool arm_open(struct decoder *decoder)
{
    return cs_open(CS_ARCH_ARM64, CS_MODE_ARM, &decoder->capstone) == CS_ERR_OK &&
           cs_option(decoder->capstone, CS_OPT_DETAIL, CS_OPT_ON) == CS_ERR_OK;
}

static struct operand operand_of(const struct decoder *decoder, unsigned name)
{
    static const char vector_letters[] = "bhsdqv";
    const char *text = name ? cs_reg_name(decoder->capstone, name) : NULL;
    if (!text)
        return (struct operand){0};
    uint8_t size = text[0] == 'w' ? 4 : 8;
    if (strstr(text, "sp"))
        return (struct operand){STACK_POINTER, size};
    if (strcmp(text, "fp") == 0 || strcmp(text, "lr") == 0)
        return (struct operand){text[0] == 'f' ? FRAME_POINTER : LINK_REGISTER, size};
    if (!isdigit((unsigned char)text[1]))
        return (struct operand){RUNG_NO_REGISTER, size};
    long number = strtol(text + 1, NULL, 10);
    const char *letter = strchr(vector_letters, text[0]);
    if (!letter)
        return (struct operand){(uint8_t)(RUNG_REGISTER_INTEGER + number), size};
    size = (uint8_t)rung_earlier(1U << (letter - vector_letters), 16);
    return (struct operand){(uint8_t)(RUNG_REGISTER_VECTOR + number), size};
}

static void parse(struct parsed *parsed, const struct decoder *decoder)
{
    const cs_arm64 *detail = &parsed->raw->detail->arm64;
    bool is_past_address = false;
    for (const cs_arm64_op *raw = detail->operands; raw < detail->operands + detail->op_count;
         raw++) {
        parsed->writes_back |= is_past_address;
        if (raw->type == ARM64_OP_MEM) {
            parsed->address[0] = operand_of(decoder, raw->mem.base).number;
            rung_registers_add(parsed->address, 2, operand_of(decoder, raw->mem.index).number);
            is_past_address = true;
        } else if (raw->type == ARM64_OP_IMM) {
            parsed->immediate = (uint64_t)raw->imm;
        } else if (raw->type == ARM64_OP_REG && !is_past_address) {
            struct operand operand = operand_of(decoder, raw->reg);
            parsed->has_vector |= is_vector_register(operand.number);
            parsed->has_lane |= !parsed->count && raw->vector_index >= 0;
            parsed->registers[parsed->count++] = operand;
        }
    }
    parsed->writes_back |= detail->writeback && is_past_address;
    parsed->has_doubles = parsed->registers->size == 8 || strstr(parsed->raw->op_str, ".2d");
    parsed->rule =
        *rule_for(parsed->has_vector ? vector_rules : integer_rules, parsed->raw->mnemonic);
}

/* Of the registers from `first` on. The mnemonic names any size below a register's. */
static uint8_t access_size(const struct parsed *parsed, unsigned first)
{
    const char *name = parsed->raw->mnemonic;
    char last = name[strlen(name) - 1];
    unsigned size = 0;
    for (unsigned i = first; i < parsed->count; i++)
        size += last == 'w' ? 4 : parsed->registers[i].size;
    if (last == 'b' || last == 'h')
        return last == 'b' ? 1 : 2;
    return (uint8_t)rung_later(1, rung_earlier(size, 64));
}

static struct operands operands_of(const struct parsed *parsed, unsigned results)
{
    struct operands operands = {0};
    unsigned traits = parsed->rule.traits;
    for (unsigned i = 0; i < parsed->count; i++) {
        if (i < results)
            add_target(&operands, parsed->registers[i].number);
        if (i >= results || traits & ACCUMULATES || parsed->has_lane)
            add_source(&operands, parsed->registers[i].number);
    }
    if (traits & READS_FLAGS)
        add_source(&operands, RUNG_REGISTER_FLAGS);
    if (traits & SETS_FLAGS)
        add_target(&operands, RUNG_REGISTER_FLAGS);
    return operands;
}

static void add_access(struct rung_instruction *instruction, struct parsed *parsed)
{
    unsigned kind = parsed->rule.kinds[0];
    bool is_atomic = kind == RUNG_UOP_ATOMIC;
    struct operands operands =
        operands_of(parsed, kind == RUNG_UOP_LOAD ? parsed->count : is_atomic);
    uint8_t size = access_size(parsed, is_atomic);
    uint8_t flags = (uint8_t)((parsed->has_vector ? RUNG_UOP_VECTOR : 0) |
                              (parsed->address[1] ? RUNG_UOP_INDEXED : 0));
    if (kind == RUNG_UOP_STORE_ADDRESS) {
        rung_instruction_store(instruction, parsed->address, operands.sources, size, flags);
    } else {
        if (is_atomic)
            rung_registers_add(parsed->address, RUNG_UOP_SOURCES, *operands.sources);
        struct rung_uop *uop =
            rung_instruction_add(instruction, kind, parsed->address, operands.targets);
        uop->size = size;
        uop->flags = flags;
    }
    if (operands.targets[RUNG_UOP_TARGETS])
        rung_instruction_add(instruction, RUNG_UOP_SHUFFLE,
                             (uint8_t[RUNG_UOP_SOURCES]){*operands.targets},
                             operands.targets + RUNG_UOP_TARGETS);
    uint8_t base[RUNG_UOP_SOURCES] = {parsed->address[0]};
    if (parsed->writes_back)
        rung_instruction_add(instruction, RUNG_UOP_ALU, base, base);
    instruction->signals = parsed->rule.traits & ORDERED;
}

static enum rung_branch branch_of(const cs_insn *raw)
{
    switch (raw->id) {
    case ARM64_INS_RET:
        return RUNG_BRANCH_RETURN;
    case ARM64_INS_BLR:
        return RUNG_BRANCH_INDIRECT_CALL;
    case ARM64_INS_BR:
        return RUNG_BRANCH_INDIRECT_JUMP;
    case ARM64_INS_BL:
        return RUNG_BRANCH_CALL;
    default:
        return strcmp(raw->mnemonic, "b") == 0 ? RUNG_BRANCH_JUMP : RUNG_BRANCH_CONDITIONAL;
    }
}

/* What a mnemonic alone does not tell. */
static unsigned refined_kind(const struct parsed *parsed)
{
    bool to_vector = is_vector_register(parsed->registers[0].number);
    switch (parsed->rule.kinds[0]) {
    case RUNG_UOP_MOVE:
        return parsed->registers[1].number ? RUNG_UOP_MOVE : RUNG_UOP_ALU;
    case RUNG_UOP_VECTOR_MOVE:
        if (parsed->count > 1 && to_vector != is_vector_register(parsed->registers[1].number))
            return to_vector ? RUNG_UOP_TO_VECTOR : RUNG_UOP_FROM_VECTOR;
        return parsed->has_lane || parsed->count < 2 ? RUNG_UOP_SHUFFLE : RUNG_UOP_VECTOR_MOVE;
    case RUNG_UOP_DIVIDE:
        return parsed->has_doubles ? RUNG_UOP_DIVIDE_64 : RUNG_UOP_DIVIDE;
    case RUNG_UOP_FLOAT_DIVIDE:
        return parsed->has_doubles ? RUNG_UOP_DOUBLE_DIVIDE : RUNG_UOP_FLOAT_DIVIDE;
    case RUNG_UOP_FLOAT_ROOT:
        return parsed->has_doubles ? RUNG_UOP_DOUBLE_ROOT : RUNG_UOP_FLOAT_ROOT;
    default:
        return parsed->rule.kinds[0];
    }
}

static void add_computation(struct rung_instruction *instruction, struct parsed *parsed)
{
    struct operands operands = operands_of(parsed, !(parsed->rule.traits & NO_RESULT));
    parsed->rule.kinds[0] = (uint8_t)refined_kind(parsed);
    if (parsed->rule.kinds[0] == RUNG_UOP_BRANCH) {
        enum rung_branch branch = branch_of(parsed->raw);
        instruction->branch = (uint8_t)branch;
        instruction->target = parsed->immediate;
        if (branch == RUNG_BRANCH_CALL || branch == RUNG_BRANCH_INDIRECT_CALL)
            add_target(&operands, LINK_REGISTER);
        if (branch == RUNG_BRANCH_RETURN && !parsed->count)
            add_source(&operands, LINK_REGISTER);
    }
    add_chain(instruction, &parsed->rule, &operands);
    instruction->signals = parsed->raw->id == ARM64_INS_SVC;
}

bool arm_decode(struct decoder *decoder, const uint8_t *bytes, struct rung_instruction *instruction)
{
    cs_insn *raw = NULL;
    if (!cs_disasm(decoder->capstone, bytes, instruction->length, instruction->address, 1, &raw))
        return false;
    struct parsed parsed = {.raw = raw};
    parse(&parsed, decoder);
    struct rung_uop first = {.kind = parsed.rule.kinds[0]};
    if (rung_uop_is_access(&first))
        add_access(instruction, &parsed);
    else
        add_computation(instruction, &parsed);
    cs_free(raw, 1);
    return true;
}
