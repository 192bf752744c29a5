#include "code.h"

#include <string.h>
#include <sys/mman.h>

void rung_registers_add(uint8_t *list, size_t size, unsigned number)
{
    size_t place = 0;
    while (place < size && list[place] && list[place] != number)
        place++;
    if (place < size)
        list[place] = (uint8_t)number;
}

struct rung_uop *rung_instruction_add(struct rung_instruction *instruction, unsigned kind,
                                      const uint8_t sources[RUNG_UOP_SOURCES],
                                      const uint8_t targets[RUNG_UOP_TARGETS])
{
    struct rung_uop *uop = &instruction->uops[instruction->uop_count++];
    *uop = (struct rung_uop){.kind = (uint8_t)kind};
    if (sources)
        memcpy(uop->sources, sources, sizeof uop->sources);
    if (targets)
        memcpy(uop->targets, targets, sizeof uop->targets);
    return uop;
}

void rung_instruction_store(struct rung_instruction *instruction,
                            const uint8_t address[RUNG_UOP_SOURCES],
                            const uint8_t data[RUNG_UOP_SOURCES], uint8_t size, uint8_t flags)
{
    struct rung_uop *half =
        rung_instruction_add(instruction, RUNG_UOP_STORE_ADDRESS, address, NULL);
    half->size = size;
    half->flags = flags;
    half = rung_instruction_add(instruction, RUNG_UOP_STORE_DATA, data, NULL);
    half->size = size;
    half->flags = flags | RUNG_UOP_MICRO_FUSED;
}

bool rung_assembly_fits(const struct rung_assembly *assembly,
                        const struct rung_instruction *instruction)
{
    const struct rung_block *block = &assembly->block;
    if (!block->instructions)
        return true;
    unsigned accesses = block->access_count;
    for (unsigned i = 0; i < instruction->uop_count; i++)
        accesses += rung_uop_is_access(&instruction->uops[i]);
    return !block->branch && !block->signals &&
           instruction->address == block->address + block->bytes &&
           block->instructions < RUNG_BLOCK_INSTRUCTIONS_MAX &&
           block->bytes + instruction->length <= RUNG_BLOCK_BYTES_MAX &&
           block->uop_count + instruction->uop_count <= RUNG_BLOCK_UOPS_MAX &&
           accesses <= RUNG_BLOCK_ACCESSES_MAX;
}

void rung_assembly_add(struct rung_assembly *assembly, const struct rung_instruction *instruction)
{
    struct rung_block *block = &assembly->block;
    struct rung_uop *uops = &assembly->uops[block->uop_count];
    for (unsigned i = 0; i < instruction->uop_count; i++) {
        struct rung_uop *uop = &uops[i];
        *uop = instruction->uops[i];
        uop->offset = block->bytes;
        uop->length = instruction->length;
        if (rung_uop_is_access(uop))
            assembly->accesses[block->access_count++] =
                (struct rung_block_access){uop->kind, uop->size, block->instructions, uop->offset};
        if (rung_uop_is_access(uop) || uop->kind == RUNG_UOP_STORE_DATA)
            uop->access = (uint8_t)(block->access_count - 1);
    }
    uops[0].flags |= RUNG_UOP_FIRST;
    uops[instruction->uop_count - 1].flags |= RUNG_UOP_LAST;
    if (!block->instructions++) {
        block->address = instruction->address;
        uops[0].flags &= (uint8_t)~RUNG_UOP_MACRO_FUSED;
    }
    block->target = instruction->target;
    block->branch = instruction->branch;
    block->signals = instruction->signals;
    block->last_offset = block->bytes;
    block->bytes += instruction->length;
    block->uop_count += instruction->uop_count;
    block->generic += instruction->is_generic;
}

size_t rung_block_words(const struct rung_block *block)
{
    size_t size = sizeof *block + block->uop_count * sizeof(struct rung_uop) +
                  block->access_count * sizeof(struct rung_block_access);
    return (size + sizeof(uint64_t) - 1) / sizeof(uint64_t);
}

bool rung_assembly_store(struct rung_assembly *assembly, uint64_t *code, uint64_t *words)
{
    const struct rung_block *block = &assembly->block;
    if (*words + rung_block_words(block) > RUNG_CODE_WORDS_MAX)
        return false;
    char *end = mempcpy(code + *words, block, sizeof *block);
    end = mempcpy(end, assembly->uops, block->uop_count * sizeof *assembly->uops);
    memcpy(end, assembly->accesses, block->access_count * sizeof *assembly->accesses);
    *words += rung_block_words(block);
    assembly->block = (struct rung_block){0};
    return true;
}

static bool is_sound_access(const struct rung_block *block, const struct rung_uop *uop,
                            unsigned place, unsigned instruction)
{
    if (place >= block->access_count)
        return false;
    struct rung_block_access wanted = {uop->kind, uop->size, (uint8_t)instruction, uop->offset};
    return uop->access == place && uop->size >= 1 && uop->size <= 64 &&
           memcmp(&wanted, &rung_block_accesses(block)[place], sizeof wanted) == 0;
}

static bool has_sound_uops(const struct rung_block *block)
{
    const struct rung_uop *uops = rung_block_uops(block);
    unsigned instructions = 0, accesses = 0, within = 0;
    bool awaits_data = false;
    for (unsigned i = 0; i < block->uop_count; i++) {
        const struct rung_uop *uop = &uops[i];
        bool is_branch = block->branch && i + 1 == block->uop_count;
        if (uop->kind >= RUNG_UOP_CLASSES || (uop->kind == RUNG_UOP_BRANCH) != is_branch ||
            (uop->kind == RUNG_UOP_STORE_DATA) != awaits_data ||
            (awaits_data && uop->access + 1U != accesses) ||
            ((uop->flags & RUNG_UOP_FIRST) != 0) != (within == 0) ||
            ++within > RUNG_INSTRUCTION_UOPS_MAX || !uop->length ||
            uop->offset + uop->length > block->bytes ||
            (rung_uop_is_access(uop) && !is_sound_access(block, uop, accesses++, instructions)))
            return false;
        awaits_data = uop->kind == RUNG_UOP_STORE_ADDRESS;
        if (uop->flags & RUNG_UOP_LAST) {
            instructions++;
            within = 0;
        }
    }
    return !within && !awaits_data && instructions == block->instructions &&
           accesses == block->access_count;
}

bool rung_block_is_sound(const struct rung_block *block, size_t room)
{
    return room * sizeof(uint64_t) >= sizeof *block && rung_block_words(block) <= room &&
           block->instructions >= 1 && block->instructions <= RUNG_BLOCK_INSTRUCTIONS_MAX &&
           block->uop_count <= RUNG_BLOCK_UOPS_MAX &&
           block->access_count <= RUNG_BLOCK_ACCESSES_MAX && block->branch < RUNG_BRANCH_KINDS &&
           block->last_offset < block->bytes && block->signals <= 1 && has_sound_uops(block);
}

uint64_t *rung_code_reserve(void)
{
    void *code = mmap(NULL, RUNG_CODE_WORDS_MAX * sizeof(uint64_t), PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return code == MAP_FAILED ? NULL : code;
}

void rung_code_release(uint64_t *code)
{
    if (code)
        munmap(code, RUNG_CODE_WORDS_MAX * sizeof(uint64_t));
}
