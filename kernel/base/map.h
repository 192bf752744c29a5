/* A hash map from a scope and some bytes to a pointer or a number. All zero is an empty map. */
#ifndef RUNG_BASE_MAP_H
#define RUNG_BASE_MAP_H

#include "base/arena.h"

#include <stdint.h>

/* An entry never moves, so `key` also serves as the one shared copy of its bytes. */
struct rung_map_entry {
    struct rung_map_entry *next;
    const void *scope;
    union {
        void *pointer;
        uint64_t number;
    }; /* the caller's; zero in a new entry */
    uint32_t hash, length;
    char key[]; /* aligned to 8 bytes, and followed by a zero byte */
};

struct rung_map {
    struct rung_arena arena;
    struct rung_map_entry **buckets;
    size_t bucket_count, count;
};

/* `scope` is any address, or NULL: equal keys in different scopes are different entries. */
struct rung_map_entry *rung_map_find(const struct rung_map *map, const void *scope, const void *key,
                                     size_t length);

/* Finds the entry or adds it; NULL if memory has run out. */
struct rung_map_entry *rung_map_enter(struct rung_map *map, const void *scope, const void *key,
                                      size_t length);

void rung_map_finish(struct rung_map *map);

#endif
