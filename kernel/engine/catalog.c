#include "engine/catalog.h"

#include <stdlib.h>
#include <string.h>

static void *key_at(const struct rung_catalog *catalog, uint32_t number)
{
    return (char *)catalog->keys + number * catalog->key_size;
}

static bool append(struct rung_catalog *catalog, const void *key)
{
    if (catalog->count == catalog->capacity) {
        size_t capacity = 2 * catalog->capacity + 8;
        void *keys = reallocarray(catalog->keys, capacity, catalog->key_size);
        if (!keys)
            return false;
        catalog->keys = keys;
        catalog->capacity = capacity;
    }
    memcpy(key_at(catalog, catalog->count++), key, catalog->key_size);
    return true;
}

uint32_t rung_catalog_add(struct rung_catalog *catalog, const void *key)
{
    if (catalog->count && memcmp(key_at(catalog, catalog->latest), key, catalog->key_size) == 0)
        return catalog->latest;
    struct rung_map_entry *entry = rung_map_enter(&catalog->numbers, NULL, key, catalog->key_size);
    if (!entry || (!entry->number && !append(catalog, key)))
        return RUNG_NONE;
    if (!entry->number)
        entry->number = catalog->count;
    catalog->latest = (uint32_t)entry->number - 1;
    return catalog->latest;
}

void *rung_catalog_release(struct rung_catalog *catalog)
{
    rung_map_finish(&catalog->numbers);
    return catalog->keys;
}
