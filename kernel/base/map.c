#include "base/map.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

static uint32_t hash_of(const void *scope, const void *key, size_t length)
{
    return (uint32_t)XXH3_64bits_withSeed(key, length, (uintptr_t)scope);
}

static struct rung_map_entry *find(const struct rung_map *map, uint32_t hash, const void *scope,
                                   const void *key, size_t length)
{
    if (!map->buckets)
        return NULL;
    struct rung_map_entry *entry = map->buckets[hash & (map->bucket_count - 1)];
    while (entry && (entry->hash != hash || entry->scope != scope || entry->length != length ||
                     memcmp(entry->key, key, length) != 0))
        entry = entry->next;
    return entry;
}

static void insert(struct rung_map_entry **buckets, size_t count, struct rung_map_entry *entry)
{
    entry->next = buckets[entry->hash & (count - 1)];
    buckets[entry->hash & (count - 1)] = entry;
}

static bool grow(struct rung_map *map)
{
    size_t count = map->bucket_count ? map->bucket_count * 4 : 64;
    struct rung_map_entry **buckets = calloc(count, sizeof(struct rung_map_entry *));
    if (!buckets)
        return false;
    for (size_t i = 0; i < map->bucket_count; i++) {
        while (map->buckets[i]) {
            struct rung_map_entry *entry = map->buckets[i];
            map->buckets[i] = entry->next;
            insert(buckets, count, entry);
        }
    }
    free(map->buckets);
    map->buckets = buckets;
    map->bucket_count = count;
    return true;
}

struct rung_map_entry *rung_map_find(const struct rung_map *map, const void *scope, const void *key,
                                     size_t length)
{
    return find(map, hash_of(scope, key, length), scope, key, length);
}

struct rung_map_entry *rung_map_enter(struct rung_map *map, const void *scope, const void *key,
                                      size_t length)
{
    uint32_t hash = hash_of(scope, key, length);
    struct rung_map_entry *entry = find(map, hash, scope, key, length);
    if (entry)
        return entry;
    if (length > UINT32_MAX || (map->count == map->bucket_count && !grow(map)))
        return NULL;
    entry = rung_arena_allocate(&map->arena, sizeof *entry + length + 1);
    if (!entry)
        return NULL;
    entry->scope = scope;
    entry->hash = hash;
    entry->length = (uint32_t)length;
    memcpy(entry->key, key, length);
    insert(map->buckets, map->bucket_count, entry);
    map->count++;
    return entry;
}

void rung_map_finish(struct rung_map *map)
{
    rung_arena_finish(&map->arena);
    free(map->buckets);
    *map = (struct rung_map){0};
}
