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
    bool is_named[FIELDS] = {false};
    for (size_t position = FIELDS; position-- > 0; text += 2) {
        enum field field = field_named(text);
        if (field == FIELDS || is_named[field])
            return false;
        is_named[field] = true;
        struct digit *digit = &mapping->digits[position];
        digit->size = sizes[field];
        digit->field = (uint8_t)field;
        digit->bits = (uint8_t)__builtin_ctz(sizes[field]);
        digit->is_binary = is_power_of_two(sizes[field]);
    }
    return *text == '\0';
}
