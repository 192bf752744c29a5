/* The blocks behind rung/memory.h, by the pointer that a unit holds. */
#ifndef RUNG_ENGINE_MEMORY_H
#define RUNG_ENGINE_MEMORY_H

#include "engine/cluster.h"

size_t rung_block_size(const void *items);

/* Like realloc(). */
void *rung_block_resize(void *items, size_t bytes);

#endif
