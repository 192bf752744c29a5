/* Splits an address into channel, rank, bank group, bank, row and column. */
#ifndef MODELS_MEM_DRAM_MAPPING_H
#define MODELS_MEM_DRAM_MAPPING_H

#include <rung/base.h>

enum field {
    FIELD_CHANNEL,
    FIELD_RANK,
    FIELD_GROUP,
    FIELD_BANK,
    FIELD_ROW,
    FIELD_COLUMN,
    FIELDS
};

struct location {
    uint32_t at[FIELDS];
};

/* An address is a number with one digit for each field, so no size has to be a power of two. */
struct mapping {
    struct digit {
        uint32_t size;
        uint8_t field;
        uint8_t bits;
        bool is_binary;
    } digits[FIELDS]; /* the lowest first */
};

/* `text` names each field once, the highest first, as in "rochrababgco". False if it does not. */
bool rung_dram_read_mapping(struct mapping *mapping, const char *text,
                            const uint32_t sizes[FIELDS]);

/* `block` counts what one request moves. Digits above the highest field are dropped. */
static inline struct location mapping_locate(const struct mapping *mapping, uint64_t block)
{
    struct location location = {0};
    for (const struct digit *digit = mapping->digits; digit < mapping->digits + FIELDS; digit++) {
        uint64_t rest = digit->is_binary ? block >> digit->bits : block / digit->size;
        location.at[digit->field] = (uint32_t)(block - rest * digit->size);
        block = rest;
    }
    return location;
}

#endif
