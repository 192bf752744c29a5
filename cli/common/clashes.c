#include "clashes.h"

#include "destination.h"

#include <errno.h>
#include <jansson.h>
#include <rung/setup.h>
#include <string.h>

struct claims {
    json_t *owners; /* by a file's key: words for whoever came first */
    const struct arguments *arguments;
    struct rung_error *error;
};

/* Takes `owner`. Any number may read a file, so all readers must come before the first writer. */
static bool claim(struct claims *claims, const char *path, json_t *owner, bool writes)
{
    struct file_key key = file_key_of(path);
    const char *rival = json_string_value(json_object_get(claims->owners, key.text));
    bool done = true;
    if (!owner || (*key.text && !rival && json_object_set_nocheck(claims->owners, key.text, owner)))
        done = host_error(claims->error, "compare the run's files", ENOMEM);
    else if (rival && writes)
        done = usage_error(claims->arguments, claims->error, "'%s' is %s; name another file for %s",
                           path, rival, json_string_value(owner));
    json_decref(owner);
    return done;
}

static bool claim_for_units(struct claims *claims, const struct rung_topology *topology,
                            bool writes)
{
    const char *latest = NULL; /* the units of an array mostly read one file */
    for (uint32_t unit = 0; unit < rung_topology_unit_count(topology); unit++) {
        const struct rung_type *type = rung_topology_unit_type(topology, unit);
        for (const struct rung_row *row = type->rows; row < type->rows + type->row_count; row++) {
            if (!row->is_file || row->is_output != writes)
                continue;
            const char *path = rung_topology_text(topology, unit, row->name);
            if (!*path || (!writes && path == latest))
                continue;
            latest = path;
            json_t *owner =
                json_sprintf("the %s of %s", row->name, rung_topology_unit_path(topology, unit));
            if (!claim(claims, path, owner, writes))
                return false;
        }
    }
    return true;
}

bool check_clashes(const struct rung_topology *topology, const struct named_output *outputs,
                   size_t count, const struct arguments *arguments, struct rung_error *error)
{
    struct claims claims = {json_object(), arguments, error};
    const struct rung_registry *registry = rung_topology_registry(topology);
    bool done = true;
    for (size_t i = 0; done && rung_registry_plugin_at(registry, i); i++)
        done =
            claim(&claims, rung_registry_plugin_at(registry, i), json_string("a plug-in"), false);
    done = done && claim_for_units(&claims, topology, false);
    for (size_t i = 0; done && i < count; i++) {
        const struct named_output *output = &outputs[i];
        if (output->path && strcmp(output->path, "-") != 0)
            done = claim(&claims, output->path, json_sprintf("the %s file", output->option), true);
    }
    done = done &&
           claim(&claims, arguments->operands[0], json_sprintf("the %s", operand_role(arguments)),
                 false) &&
           claim_for_units(&claims, topology, true);
    json_decref(claims.owners);
    return done;
}
