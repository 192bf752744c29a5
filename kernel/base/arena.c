#include "base/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    BLOCK_BYTES = 64 * 1024,
    ALIGNMENT = 8
};

struct rung_arena_block {
    struct rung_arena_block *next;
    char bytes[];
};

static char *add_block(struct rung_arena *arena, size_t size)
{
    struct rung_arena_block *block = calloc(1, sizeof *block + size);
    if (!block)
        return NULL;
    block->next = arena->blocks;
    arena->blocks = block;
    return block->bytes;
}

void *rung_arena_allocate(struct rung_arena *arena, size_t size)
{
    if (size > SIZE_MAX / 2)
        return NULL;
    size = size ? (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT : ALIGNMENT;
    if (size > arena->left) {
        /* Something large gets a block of its own, so that the current block is not wasted. */
        if (size > BLOCK_BYTES / 4)
            return add_block(arena, size);
        char *bytes = add_block(arena, BLOCK_BYTES);
        if (!bytes)
            return NULL;
        arena->next = bytes;
        arena->left = BLOCK_BYTES;
    }
    char *start = arena->next;
    arena->next += size;
    arena->left -= size;
    return start;
}

void *rung_arena_copy(struct rung_arena *arena, const void *bytes, size_t length)
{
    void *copy = rung_arena_allocate(arena, length + 1);
    if (copy && length)
        memcpy(copy, bytes, length);
    return copy;
}

void rung_arena_finish(struct rung_arena *arena)
{
    while (arena->blocks) {
        struct rung_arena_block *block = arena->blocks;
        arena->blocks = block->next;
        free(block);
    }
    *arena = (struct rung_arena){0};
}
