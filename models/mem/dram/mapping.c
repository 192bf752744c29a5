#include "mapping.h"

#include "../survey.h"

static enum field field_named(const char *letters)
{
    static const char names[FIELDS][3] = {"ch", "ra", "bg", "ba", "ro", "co"};
    enum field field = FIELD_CHANNEL;
    while (field < FIELDS && strncmp(letters, names[field], 2) != 0)
        field++;
    return field;
}

bool rung_dram_read_mapping(struct mapping *mapping, const char *text, const uint32_t sizes[FIELDS])
{
    if (strlen(text) != 2 * FIELDS)
        return false;
    *mapping = (struct mapping){0};
    uint64_t weight = 1;
    for (size_t position = FIELDS; position-- > 0;) {
        enum field field = field_named(text + 2 * position);
        if (field == FIELDS || mapping->digits[field].size > 0)
            return false;
        mapping->digits[field] =
            (struct digit){weight, sizes[field], (uint32_t)__builtin_ctzll(weight)};
        weight *= sizes[field];
    }
    mapping->blocks = weight;
    mapping->is_binary = is_power_of_two(weight);
    return true;
}
