/* Memory for many small things that are freed together. All zero is an empty arena. */
#ifndef RUNG_BASE_ARENA_H
#define RUNG_BASE_ARENA_H

#include <stddef.h>

struct rung_arena {
    struct rung_arena_block *blocks;
    char *next;
    size_t left;
};

/* Zeroed and aligned to 8 bytes; NULL if memory has run out. */
void *rung_arena_allocate(struct rung_arena *arena, size_t size);

/* A copy of `length` bytes, followed by a zero byte. */
void *rung_arena_copy(struct rung_arena *arena, const void *bytes, size_t length);

void rung_arena_finish(struct rung_arena *arena);

#endif
