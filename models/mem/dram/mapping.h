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

/* An address is a number with one digit for each field, so no size has to be a power of two. */
struct mapping {
    bool is_binary; /* but if all are, shifts and masks replace divisions */
    uint8_t padding[7];
    struct digit {
        uint64_t weight;
        uint32_t size, shift;
    } digits[FIELDS];
    uint64_t blocks; /* the capacity */
};

/* `text` names each field once, the highest first, as in "rochrababgco". False if it does not. */
bool rung_dram_read_mapping(struct mapping *mapping, const char *text,
                            const uint32_t sizes[FIELDS]);

/* `block` counts what one request moves. Digits above the highest field are dropped. */
static inline uint32_t mapping_field(const struct mapping *mapping, uint64_t block,
                                     enum field field)
{
    const struct digit *digit = &mapping->digits[field];
    if (mapping->is_binary)
        return (uint32_t)(block >> digit->shift) & (digit->size - 1);
    return (uint32_t)(block / digit->weight % digit->size);
}

#endif
