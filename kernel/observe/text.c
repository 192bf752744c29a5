#include "observe/text.h"

#include "topology/number.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

struct rung_words rung_port_name(const struct rung_topology *topology, struct rung_netlist_end end)
{
    const struct rung_row *row = &rung_topology_unit_type(topology, end.unit)->rows[end.row];
    struct rung_words name;
    if (row->is_array)
        (void)snprintf(name.text, sizeof name.text, "%.100s[%u]", row->name, end.index);
    else
        (void)snprintf(name.text, sizeof name.text, "%.100s", row->name);
    return name;
}

size_t rung_field_size(const struct rung_message_field *field)
{
    switch (field->storage) {
    case RUNG_BOOL:
    case RUNG_U8:
        return sizeof(uint8_t);
    case RUNG_U16:
        return sizeof(uint16_t);
    case RUNG_U32:
    case RUNG_I32:
        return sizeof(uint32_t);
    default:
        return sizeof(uint64_t);
    }
}

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "a short field fills a word's low end");

union rung_value rung_field_read(const struct rung_message_field *field, const void *message)
{
    union rung_value value = {0};
    memcpy(&value, (const char *)message + field->offset, rung_field_size(field));
    if (field->storage == RUNG_I32)
        value.integer = (int32_t)value.natural;
    return value;
}

struct rung_words rung_field_text(const struct rung_message_field *field, union rung_value value)
{
    struct rung_words words;
    if (field->storage == RUNG_DOUBLE)
        (void)snprintf(words.text, sizeof words.text, "%s", rung_number_format(value.real).text);
    else if (field->storage == RUNG_I32 || field->storage == RUNG_I64)
        (void)snprintf(words.text, sizeof words.text, "%" PRId64, value.integer);
    else
        (void)snprintf(words.text, sizeof words.text, "%" PRIu64, value.natural);
    return words;
}

void rung_write_escaped(FILE *file, const char *text, bool (*is_special)(unsigned char))
{
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        if (*at < ' ' || *at == '\177' || *at == '\\' || (is_special && is_special(*at)))
            (void)fprintf(file, "\\%03o", *at);
        else
            (void)fputc(*at, file);
    }
}

bool rung_check_stream(FILE *file, const char *what, struct rung_error *error)
{
    if (!file || !ferror(file))
        return true;
    /* The write that failed may lie far back, so one more recovers the cause. */
    int cause = fputc('\n', file) == EOF || fflush(file) != 0 ? errno : EIO;
    return rung_error_set(error, RUNG_ERROR_FAILED, "cannot write the %s: %s", what,
                          strerror(cause));
}
