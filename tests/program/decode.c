/* The expected micro-operations follow the architecture manuals' operands. */
#include "qemu/decode.h"
#include "workloads/fixture.h"

#include <stdlib.h>

static const char *const class_names[RUNG_UOP_CLASSES] = {
    "nop",     "zero",    "move",     "alu",      "shift",     "select",    "lea",
    "lea3",    "count",   "multiply", "high",     "divide",    "divide64",  "branch",
    "load",    "address", "data",     "atomic",   "fence",     "pause",     "serial",
    "vmove",   "vlogic",  "vadd",     "vcompare", "vshift",    "vmultiply", "shuffle",
    "permute", "to",      "from",     "fadd",     "fmultiply", "fma",       "convert",
    "fdivide", "ddivide", "froot",    "droot",    "crypto",    "generic",
};

static void print_registers(FILE *text, const uint8_t *numbers, size_t count)
{
    for (size_t i = 0; i < count && numbers[i]; i++) {
        if (numbers[i] >= RUNG_REGISTER_TEMPORARY)
            (void)fputs(" t", text);
        else if (numbers[i] >= RUNG_REGISTER_FLAGS)
            (void)fprintf(text, " %c", "fco"[numbers[i] - RUNG_REGISTER_FLAGS]);
        else
            (void)fprintf(text, " %c%d", "rv"[is_vector_register(numbers[i])],
                          (numbers[i] - 1) % 32);
    }
}

/* Each is `class[size] targets < sources;`, after + if it is micro-fused and & if macro-fused. */
static void print_instruction(FILE *text, const struct rung_instruction *instruction)
{
    for (unsigned i = 0; i < instruction->uop_count; i++) {
        const struct rung_uop *uop = &instruction->uops[i];
        (void)fprintf(text, "%s%s%s", uop->flags & RUNG_UOP_MICRO_FUSED ? "+" : "",
                      uop->flags & RUNG_UOP_MACRO_FUSED ? "&" : "", class_names[uop->kind]);
        if (rung_uop_is_access(uop))
            (void)fprintf(text, "%d", uop->size);
        print_registers(text, uop->targets, RUNG_UOP_TARGETS);
        (void)fputs(*uop->sources ? " <" : "", text);
        print_registers(text, uop->sources, RUNG_UOP_SOURCES);
        (void)fputs("; ", text);
    }
    static const char *const branches[] = {"", "if", "jump", "call", "jump*", "call*", "return"};
    (void)fprintf(text, "%s%s", branches[instruction->branch],
                  instruction->signals ? "signals" : "");
    if (instruction->target)
        (void)fprintf(text, " %jx", (uintmax_t)instruction->target);
}

struct example {
    const char *code; /* in hexadecimal, an instruction a word; the last one's decoding counts */
    const char *uops;
};

static void check_example(const struct example *example, struct decoder *decoder,
                          decode_function *decode)
{
    struct rung_instruction instruction = {0};
    decoder_begin_block(decoder);
    for (const char *digit = example->code; *digit; digit += *digit == ' ') {
        uint8_t bytes[16];
        instruction = (struct rung_instruction){.address = 0x1000};
        for (; *digit > ' '; digit += 2)
            bytes[instruction.length++] =
                (uint8_t)strtoul((char[]){digit[0], digit[1], 0}, NULL, 16);
        ck_assert(decode(decoder, bytes, &instruction));
    }
    char decoded[512] = "";
    FILE *text = fmemopen(decoded, sizeof decoded, "w");
    print_instruction(text, &instruction);
    ck_assert_int_eq(fclose(text), 0);
    ck_assert_str_eq(decoded, example->uops);
}

static const struct example x86_examples[] = {
    {"4801d8", "alu r0 f < r0 r3; "},               /* add rax, rbx */
    {"4889d8", "move r0 < r3; "},                   /* mov rax, rbx */
    {"88d8", "alu r0 < r0 r3; "},                   /* mov al, bl */
    {"31c0", "zero r0 f; "},                        /* xor eax, eax */
    {"c5f1efc1", "zero v0; "},                      /* vpxor x0, x1, x1 */
    {"0fb6040e", "load1 r0 < r6 r1; "},             /* movzx eax, [rsi+rcx] */
    {"480307", "load8 t < r7; +alu r0 f < r0 t; "}, /* add rax, [rdi] */
    {"0107", "load4 t < r7; +alu f t < r0 t; address4 < r7; +data < t; "}, /* add [rdi], eax */
    {"53", "address8 < r4; +data < r3; "},                                 /* push rbx */
    {"5b", "load8 r3 < r4; "},                                             /* pop rbx */
    {"488d441808", "lea3 r0 < r0 r3; "},                                 /* lea rax, [rax+rbx+8] */
    {"480f44c3", "select r0 < r0 r3 f; "},                               /* cmove rax, rbx */
    {"48f7e3", "multiply r0 f < r3 r0; high r2 < r0; "},                 /* mul rbx */
    {"48f7f3", "divide64 r0 r2 < r3 r0 r2; "},                           /* div rbx */
    {"0f1f440000", "nop; "},                                             /* nop [rax+rax] */
    {"f20f58c1", "fadd v0 < v0 v1; "},                                   /* addsd x0, x1 */
    {"f20f1007", "load8 v0 < r7; "},                                     /* movsd x0, [rdi] */
    {"0f1607", "load8 t < r7; +shuffle v0 < v0 t; "},                    /* movhps x0, [rdi] */
    {"c4e2f5b8c2", "fma v0 < v0 v1 v2; "},                               /* vfmadd231pd */
    {"c5fe7f07", "address32 < r7; +data < v0; "},                        /* vmovdqu [rdi], y0 */
    {"66480f7ec0", "from r0 < v0; "},                                    /* movq rax, x0 */
    {"660f6ec0", "to v0 < r0; "},                                        /* movd x0, eax */
    {"f00fb117", "atomic4 r0 f < r7 r2 r0; signals"},                    /* lock cmpxchg */
    {"8707", "atomic4 r0 < r7 r0; signals"},                             /* xchg [rdi], eax */
    {"39d8 7210", "&branch < f; if 1012"},                               /* cmp; jb */
    {"39d8 7810", "branch < f; if 1012"},                                /* cmp; js */
    {"833f01 7410", "branch < f; if 1012"},                              /* cmp [rdi], 1; je */
    {"ffc9 75fe", "&branch < c; if 1000"},                               /* dec; jne */
    {"ffc9 11d8", "select r0 f < r0 r3 f; "},                            /* dec; adc */
    {"e8fb000000", "address8 < r4; +data; branch; call 1100"},           /* call */
    {"ff20", "load8 t < r0; +branch < t; jump*"},                        /* jmp [rax] */
    {"c3", "load8 t < r4; +branch < t; return"},                         /* ret */
    {"f348ab", "address8 < r7; +data < r0; alu r7 < r7; alu r1 < r1; "}, /* rep stosq */
    {"d9fe", "generic o < o; "},                                         /* fsin */
};

static const struct example arm_examples[] = {
    {"2000028b", "alu r0 < r1 r2; "},                                  /* add x0, x1, x2 */
    {"1f0001eb", "alu f < r0 r1; "},                                   /* cmp x0, x1 */
    {"2000829a", "select r0 < r1 r2 f; "},                             /* csel x0, x1, x2, eq */
    {"2000a0f2", "alu r0 < r0; "},                                     /* movk x0, 1, lsl 16 */
    {"20686238", "load1 r0 < r1 r2; "},                                /* ldrb w0, [x1, x2] */
    {"fd7bc1a8", "load16 r29 r30 < r31; alu r31 < r31; "},             /* ldp x29, x30, [sp], 16 */
    {"fd7bbfa9", "address16 < r31; +data < r29 r30; alu r31 < r31; "}, /* stp, before */
    {"2000803d", "address16 < r1; +data < v0; "},                      /* str q0, [x1] */
    {"20fc5f88", "load4 r0 < r1; signals"},                            /* ldaxr w0, [x1] */
    {"20fc0288", "atomic4 r2 < r1 r0; signals"},                       /* stlxr w2, w0, [x1] */
    {"2018621e", "ddivide v0 < v1 v2; "},                              /* fdiv d0, d1, d2 */
    {"41000054", "branch < f; if 1008"},                               /* b.ne */
    {"40001836", "branch < r0; if 1008"},                              /* tbz w0, 3 */
    {"04000094", "branch r30; call 1010"},                             /* bl */
    {"c0035fd6", "branch < r30; return"},                              /* ret */
};

START_TEST(x86_decodes)
{
    struct decoder decoder = {0};
    ck_assert(x86_open(&decoder));
    check_example(&x86_examples[_i], &decoder, x86_decode);
}
END_TEST

START_TEST(arm_decodes)
{
    static struct decoder decoder; /* like the plug-in's, it is never closed */
    ck_assert(arm_open(&decoder));
    check_example(&arm_examples[_i], &decoder, arm_decode);
}
END_TEST

/* A block that breaks a rule would make a whole recording unreadable. */
START_TEST(any_instruction_makes_a_sound_block)
{
    static struct decoder decoder;
    ck_assert(_i ? arm_open(&decoder) : x86_open(&decoder));
    static const uint8_t escapes[] = {0x0f, 0x66, 0xc4, 0xc5, 0xf0, 0xf3, 0x48};
    uint64_t state = 1, code[64], decoded = 0, unsound = 0;
    for (int i = 0; i < 100000; i++) {
        uint8_t bytes[15];
        for (size_t at = 0; at < sizeof bytes; at++) {
            state = state * 6364136223846793005U + 1442695040888963407U;
            bool is_escape = !_i && at < 2 && state >> 63;
            bytes[at] =
                is_escape ? escapes[(state >> 40) % sizeof escapes] : (uint8_t)(state >> 48);
        }
        struct rung_instruction instruction = {.address = 0x1000, .length = _i ? 4 : 15};
        decoder_begin_block(&decoder);
        if (!(_i ? arm_decode : x86_decode)(&decoder, bytes, &instruction))
            continue;
        struct rung_assembly assembly = {0};
        uint64_t words = 0;
        rung_assembly_add(&assembly, &instruction);
        rung_assembly_store(&assembly, code, &words);
        unsound += !rung_block_is_sound(rung_block_at(code, 0), words);
        decoded++;
    }
    ck_assert_uint_gt(decoded, 20000);
    ck_assert_uint_eq(unsound, 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, x86_decodes, 0, LENGTH(x86_examples));
    tcase_add_loop_test(tests, arm_decodes, 0, LENGTH(arm_examples));
    tcase_add_loop_test(tests, any_instruction_makes_a_sound_block, 0, 2);
}
