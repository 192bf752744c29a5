#include "engine/catalog.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

static void *key_at(const struct rung_catalog *catalog, uint32_t number)
{
    return (char *)catalog->keys + number * catalog->key_size;
}

static uint32_t *find(const struct rung_catalog *catalog, const void *key)
{
    for (uint64_t probe = XXH3_64bits(key, catalog->key_size);; probe++) {
        uint32_t *entry = &catalog->table[probe & (catalog->table_size - 1)];
        if (!*entry || memcmp(key_at(catalog, *entry - 1), key, catalog->key_size) == 0)
            return entry;
    }
}

static bool grow(struct rung_catalog *catalog)
{
    uint32_t size = catalog->table_size ? 2 * catalog->table_size : 16;
    void *keys = reallocarray(catalog->keys, size / 2, catalog->key_size);
    if (!keys)
        return false;
    catalog->keys = keys;
    uint32_t *table = calloc(size, sizeof *table);
    if (!table)
        return false;
    free(catalog->table);
    catalog->table = table;
    catalog->table_size = size;
    for (uint32_t number = 0; number < catalog->count; number++)
        *find(catalog, key_at(catalog, number)) = number + 1;
    return true;
}

uint32_t rung_catalog_add(struct rung_catalog *catalog, const void *key)
{
    if (catalog->count && memcmp(key_at(catalog, catalog->latest), key, catalog->key_size) == 0)
        return catalog->latest;
    if (catalog->count == catalog->table_size / 2 && !grow(catalog))
        return RUNG_NONE;
    uint32_t *entry = find(catalog, key);
    if (!*entry) {
        memcpy(key_at(catalog, catalog->count), key, catalog->key_size);
        *entry = ++catalog->count;
    }
    catalog->latest = *entry - 1;
    return catalog->latest;
}

void *rung_catalog_release(struct rung_catalog *catalog)
{
    free(catalog->table);
    return catalog->keys;
}
