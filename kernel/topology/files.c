/* Lists the files that a topology was read from, and those that its units name. */
#include "topology/builder.h"

#include <rung/internal/files.h>

static bool visit_files(const struct rung_topology *topology, bool are_outputs,
                        rung_file_visitor *visit, void *context)
{
    const char *latest = NULL; /* the units of an array mostly read one file */
    for (uint32_t unit = 0; unit < topology->unit_count; unit++) {
        const struct rung_type *type = rung_topology_unit_type(topology, unit);
        for (uint32_t i = 0; i < type->row_count; i++) {
            const struct rung_row *row = &type->rows[i];
            if (!row->is_file || row->is_output != are_outputs)
                continue;
            const char *path = topology->units[unit].values[i].text;
            if (!*path || (!are_outputs && path == latest))
                continue;
            latest = path;
            if (!visit(context, (struct rung_named_file){path, unit, row}))
                return false;
        }
    }
    return true;
}

bool rung_topology_visit_inputs(const struct rung_topology *topology, rung_file_visitor *visit,
                                void *context)
{
    return visit_files(topology, false, visit, context);
}

bool rung_topology_visit_outputs(const struct rung_topology *topology, rung_file_visitor *visit,
                                 void *context)
{
    return visit_files(topology, true, visit, context);
}

bool rung_topology_visit_sources(const struct rung_topology *topology,
                                 bool (*visit)(void *context, const char *name), void *context)
{
    const rung_source_lines *lines = &topology->storage->lines;
    for (uint32_t i = 0; i < lines->count; i++) {
        const struct rung_source_file *source = lines->items[i].source;
        if ((i == 0 || source != lines->items[i - 1].source) && !visit(context, source->name))
            return false;
    }
    return true;
}
