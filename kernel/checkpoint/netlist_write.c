#include "checkpoint/netlist.h"

#include <rung/mode.h>
#include <string.h>

static void write_value(struct rung_buffer *buffer, enum rung_storage storage,
                        union rung_value value)
{
    static const enum rung_saved_value kinds[RUNG_STRING + 1] = {
        [RUNG_BOOL] = RUNG_SAVED_BOOL,   [RUNG_I32] = RUNG_SAVED_INTEGER,
        [RUNG_I64] = RUNG_SAVED_INTEGER, [RUNG_DOUBLE] = RUNG_SAVED_REAL,
        [RUNG_STRING] = RUNG_SAVED_TEXT,
    };
    rung_put_number(buffer, kinds[storage]);
    if (storage == RUNG_STRING)
        rung_put_text(buffer, value.text);
    else
        rung_put_number(buffer, value.natural);
}

static void write_choice(struct rung_buffer *buffer, const char *words, uint64_t position)
{
    for (words += strspn(words, " "); position; position--) {
        words += strcspn(words, " ");
        words += strspn(words, " ");
    }
    size_t length = strcspn(words, " ");
    rung_put_number(buffer, RUNG_SAVED_TEXT);
    rung_put_number(buffer, length + 1);
    rung_put_bytes(buffer, words, length);
    rung_put_bytes(buffer, "", 1);
}

static void write_settings(struct rung_buffer *buffer, const struct rung_topology *topology)
{
    rung_put_text(buffer, topology->file);
    size_t overrides = 0;
    while (topology->overrides[overrides])
        overrides++;
    rung_put_number(buffer, overrides);
    for (size_t i = 0; i < overrides; i++)
        rung_put_text(buffer, topology->overrides[i]);
    rung_put_number(buffer, (union rung_value){.real = topology->clock_hz}.natural);
    rung_put_number(buffer, topology->stop_delay);
    rung_put_number(buffer, topology->param_count);
    for (uint32_t i = 0; i < topology->param_count; i++) {
        rung_put_text(buffer, topology->params[i].name);
        write_value(buffer, topology->params[i].storage, topology->params[i].value);
    }
}

static enum rung_saved_role role_of(const struct rung_row *row)
{
    if (row->kind == RUNG_ROW_PARAM)
        return RUNG_SAVED_PARAM;
    if (row->kind == RUNG_ROW_INPUT)
        return RUNG_SAVED_INPUT;
    return row->kind == RUNG_ROW_OUTPUT ? RUNG_SAVED_OUTPUT : RUNG_SAVED_OTHER;
}

static void write_type(struct rung_buffer *buffer, const struct rung_type *type)
{
    rung_put_text(buffer, type->name);
    rung_put_number(buffer, type->row_count);
    for (uint32_t i = 0; i < type->row_count; i++) {
        rung_put_number(buffer, role_of(&type->rows[i]));
        rung_put_text(buffer, type->rows[i].name);
    }
}

static void write_unit(struct rung_buffer *buffer, const struct rung_netlist_unit *unit,
                       const struct rung_type *type)
{
    rung_put_text(buffer, unit->path);
    rung_put_number(buffer, unit->type);
    rung_put_number(buffer, unit->period);
    for (uint32_t i = 0; i < type->row_count; i++) {
        const struct rung_row *row = &type->rows[i];
        if (row->kind != RUNG_ROW_PARAM)
            continue;
        if (row->choices)
            write_choice(buffer, row->choices, unit->values[i].natural);
        else if (row->is_file && unit->values[i].text == row->text && row->text[0])
            rung_put_number(buffer, RUNG_SAVED_DEFAULT);
        else
            write_value(buffer, row->storage, unit->values[i]);
    }
}

static void write_end(struct rung_buffer *buffer, struct rung_netlist_end end,
                      struct rung_netlist_end before)
{
    rung_put_number(buffer, (end.unit - before.unit) % RUNG_UNITS_MAX);
    rung_put_number(buffer, end.row);
    rung_put_number(buffer, end.index);
}

static void write_links(struct rung_buffer *buffer, const struct rung_topology *topology)
{
    rung_put_number(buffer, topology->shape_count);
    for (uint32_t i = 0; i < topology->shape_count; i++) {
        rung_put_number(buffer, topology->shapes[i].latency);
        rung_put_number(buffer, topology->shapes[i].width);
        rung_put_number(buffer, topology->shapes[i].capacity);
    }
    rung_put_number(buffer, topology->link_count);
    for (uint32_t i = 0; i < topology->link_count; i++) {
        struct rung_netlist_link before = {0};
        if (i >= 2)
            before = topology->links[i - 2];
        write_end(buffer, topology->links[i].from, before.from);
        write_end(buffer, topology->links[i].to, before.to);
        rung_put_number(buffer, topology->links[i].shape);
    }
}

void rung_netlist_write(struct rung_buffer *buffer, const struct rung_topology *rewritten)
{
    const struct rung_topology *topology = rung_topology_exact(rewritten);
    write_settings(buffer, topology);
    rung_put_number(buffer, topology->type_count);
    for (uint32_t i = 0; i < topology->type_count; i++)
        write_type(buffer, topology->types[i].type);
    rung_put_number(buffer, topology->unit_count);
    for (uint32_t i = 0; i < topology->unit_count; i++)
        write_unit(buffer, &topology->units[i], rung_topology_unit_type(topology, i));
    write_links(buffer, topology);
    if (rewritten->mode) {
        rung_put_text(buffer, rewritten->mode);
        rung_put_number(buffer, rewritten->interval);
    }
}
