/* Numbers the distinct keys among many, in order of first appearance. */
#ifndef RUNG_ENGINE_CATALOG_H
#define RUNG_ENGINE_CATALOG_H

#include "base/map.h"

#include <rung/base.h>

/* Start with `key_size` set and the rest zero. A key is a struct of uint32_t members only. */
struct rung_catalog {
    size_t key_size;
    uint32_t count;
    void *keys;
    size_t capacity;
    struct rung_map numbers; /* a key's number plus one */
    uint32_t latest;         /* neighbouring keys are mostly equal */
};

/* The key's number, or RUNG_NONE if memory ran out. */
uint32_t rung_catalog_add(struct rung_catalog *catalog, const void *key);

/* Ends the catalog. Returns its keys, by number, for the caller to free. */
void *rung_catalog_release(struct rung_catalog *catalog);

#endif
