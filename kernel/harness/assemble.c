/* Puts a probe on each port of the tested unit, and makes a simulation of them. */
#include "base/reserved.h"
#include "base/suggest.h"
#include "harness/rig.h"

#include <stdlib.h>
#include <string.h>

enum {
    PORT_COUNT_MAX = 4096
};

static bool is_port(const struct rung_row *row)
{
    return row->kind == RUNG_ROW_INPUT || row->kind == RUNG_ROW_OUTPUT;
}

static const struct rung_row *find_row(const struct rung_type *type, enum rung_row_kind kind,
                                       const char *name)
{
    for (const struct rung_row *row = type->rows; row < type->rows + type->row_count; row++) {
        if (row->kind == kind && strcmp(row->name, name) == 0)
            return row;
    }
    return NULL;
}

static bool find_type(struct rung_rig *rig, const char *name)
{
    rig->type = rung_registry_find(rig->registry, name);
    if (rig->type)
        return true;
    struct rung_suggestion suggestion = rung_suggest_begin(name);
    for (size_t i = 0; rung_registry_type_at(rig->registry, i); i++)
        rung_suggest_offer(&suggestion, rung_registry_type_at(rig->registry, i)->name);
    rung_error_set(&rig->error, RUNG_ERROR_INPUT, "unknown type '%s'", name);
    rung_suggest_append(&suggestion, &rig->error);
    return false;
}

static const struct rung_wire *wire_of(const struct rung_rig_setup *setup, const char *port)
{
    static const struct rung_wire plain = {0};
    for (size_t i = 0; port && i < RUNG_RIG_WIRES_MAX; i++) {
        if (setup->wires[i].port && strcmp(setup->wires[i].port, port) == 0)
            return &setup->wires[i];
    }
    return &plain;
}

static bool check_wire(struct rung_rig *rig, const struct rung_rig_setup *setup,
                       const struct rung_wire *wire)
{
    const struct rung_type *type = rig->type;
    if (RUNG_USES_RESERVE(wire))
        return rung_refuse_later_options(&rig->error);
    if (wire_of(setup, wire->port) != wire)
        return rung_error_set(&rig->error, RUNG_ERROR_INPUT, "there are two wires for '%s'",
                              wire->port);
    struct rung_suggestion suggestion = rung_suggest_begin(wire->port);
    for (const struct rung_row *row = type->rows; row < type->rows + type->row_count; row++) {
        if (!is_port(row))
            continue;
        uint32_t most = row->is_array ? PORT_COUNT_MAX : 1;
        if (strcmp(row->name, wire->port) == 0)
            return wire->count <= most ||
                   rung_error_set(&rig->error, RUNG_ERROR_INPUT,
                                  "the count of '%s' can be %u at most", wire->port, most);
        rung_suggest_offer(&suggestion, row->name);
    }
    rung_error_set(&rig->error, RUNG_ERROR_INPUT, "%s has no port '%s'", type->name, wire->port);
    return rung_suggest_append(&suggestion, &rig->error);
}

/* A two-way port gets its probes at its input's row. */
static uint32_t probes_for(const struct rung_type *type, const struct rung_row *row,
                           const struct rung_rig_setup *setup)
{
    if (!is_port(row) ||
        (row->kind == RUNG_ROW_OUTPUT && find_row(type, RUNG_ROW_INPUT, row->name)))
        return 0;
    const struct rung_wire *wire = wire_of(setup, row->name);
    if (wire->open)
        return 0;
    return wire->count ? wire->count : 1;
}

static bool add_probe(struct rung_rig *rig, const struct rung_rig_setup *setup, const char *port,
                      uint32_t index)
{
    struct rung_probe *probe = &rig->probes[rig->probe_count];
    *probe = (struct rung_probe){.rig = rig, .port = port, .index = index};
    if (port) {
        probe->input = find_row(rig->type, RUNG_ROW_INPUT, port);
        probe->output = find_row(rig->type, RUNG_ROW_OUTPUT, port);
    }
    rung_probe_define(probe, rig->probe_count++, wire_of(setup, port));
    return rung_registry_add(rig->registry, &probe->type, &rig->error);
}

static bool add_probes(struct rung_rig *rig, const struct rung_rig_setup *setup)
{
    const struct rung_type *type = rig->type;
    size_t count = 1;
    for (uint32_t row = 0; row < type->row_count; row++)
        count += probes_for(type, &type->rows[row], setup);
    rig->probes = calloc(count, sizeof *rig->probes);
    if (!rig->probes)
        return rung_error_no_memory(&rig->error);
    bool done = add_probe(rig, setup, NULL, 0);
    for (uint32_t row = 0; row < type->row_count; row++) {
        for (uint32_t i = 0; done && i < probes_for(type, &type->rows[row], setup); i++)
            done = add_probe(rig, setup, type->rows[row].name, i);
    }
    return done;
}

static void write_link(FILE *yaml, const struct rung_probe *probe, uint32_t number,
                       const struct rung_row *row, const struct rung_wire *wire)
{
    if (!row)
        return;
    char index[16] = "";
    if (row->is_array)
        (void)snprintf(index, sizeof index, "[%u]", probe->index);
    if (row->kind == RUNG_ROW_INPUT)
        (void)fprintf(yaml, "- {link: \"probe[%u].out -> unit.%s%s\"", number, row->name, index);
    else
        (void)fprintf(yaml, "- {link: \"unit.%s%s -> probe[%u].in\"", row->name, index, number);
    (void)fprintf(yaml, ", latency: %u, width: %u", wire->latency ? wire->latency : 1,
                  wire->width ? wire->width : 1);
    if (wire->capacity)
        (void)fprintf(yaml, ", capacity: %u", wire->capacity);
    (void)fputs("}\n", yaml);
}

/* With a stop delay of 1 no window is longer, so a pause takes effect after its own cycle. */
static void write_topology(FILE *yaml, const struct rung_rig *rig,
                           const struct rung_rig_setup *setup)
{
    (void)fprintf(yaml, "stop_delay: 1\nunits:\n  unit: {type: %s, %s}\n", rig->type->name,
                  setup->params ? setup->params : "");
    for (uint32_t i = 0; i < rig->probe_count; i++)
        (void)fprintf(yaml, "  probe[%u]: {type: %s}\n", i, rig->probes[i].type_name);
    (void)fputs("links:\n", yaml);
    for (uint32_t i = 0; i < rig->probe_count; i++) {
        const struct rung_probe *probe = &rig->probes[i];
        write_link(yaml, probe, i, probe->input, wire_of(setup, probe->port));
        write_link(yaml, probe, i, probe->output, wire_of(setup, probe->port));
    }
}

static bool load_topology(struct rung_rig *rig, const struct rung_rig_setup *setup)
{
    char *text = NULL;
    size_t length = 0;
    FILE *yaml = open_memstream(&text, &length);
    if (!yaml)
        return rung_error_no_memory(&rig->error);
    write_topology(yaml, rig, setup);
    bool is_whole = !ferror(yaml);
    if (fclose(yaml) == 0 && is_whole)
        rig->topology = rung_topology_parse(rig->registry, "rig", text, NULL, &rig->error);
    else
        rung_error_no_memory(&rig->error);
    free(text);
    return rig->topology != NULL;
}

static bool load_types(struct rung_rig *rig, const struct rung_manifest *manifest)
{
    rig->registry = rung_registry_create(&rig->error);
    return rig->registry && rung_registry_add_shipped(rig->registry, &rig->error) &&
           (!manifest || rung_registry_add_manifest(rig->registry, manifest, &rig->error));
}

bool rung_rig_assemble(struct rung_rig *rig, const struct rung_manifest *manifest,
                       const struct rung_rig_setup *setup)
{
    if (RUNG_USES_RESERVE(setup))
        return rung_refuse_later_options(&rig->error);
    if (!load_types(rig, manifest) || !find_type(rig, setup->type ? setup->type : ""))
        return false;
    for (size_t i = 0; i < RUNG_RIG_WIRES_MAX; i++) {
        if (setup->wires[i].port && !check_wire(rig, setup, &setup->wires[i]))
            return false;
    }
    if (!add_probes(rig, setup) || !load_topology(rig, setup))
        return false;
    struct rung_options options = {.seed = setup->seed, .threads = 1, .lockstep = setup->lockstep};
    rig->simulation = rung_simulation_create(rig->topology, &options, &rig->error);
    for (uint32_t i = 0; rig->simulation && i < rig->probe_count; i++)
        rung_probe_attach(&rig->probes[i], rung_simulation_unit(rig->simulation, i + 1));
    return rig->simulation != NULL;
}
