#include "clashes.h"

#include "destination.h"

#include <errno.h>
#include <jansson.h>
#include <rung/internal/files.h>
#include <string.h>

struct claims {
    json_t *owners; /* by a file's key: words for whoever came first */
    const struct rung_topology *topology;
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

static bool claim_for_unit(void *context, struct rung_named_file file)
{
    struct claims *claims = context;
    const char *unit = rung_topology_unit_path(claims->topology, file.unit);
    return claim(claims, file.path, json_sprintf("the %s of %s", file.row->name, unit),
                 file.row->is_output);
}

/* The operand has a claim of its own. */
static bool claim_for_topology(void *context, const char *path)
{
    struct claims *claims = context;
    return strcmp(path, claims->arguments->operands[0]) == 0 ||
           claim(claims, path, json_string("part of the topology"), false);
}

bool check_clashes(const struct rung_topology *topology, const struct named_output *outputs,
                   size_t count, const struct arguments *arguments, struct rung_error *error)
{
    struct claims claims = {json_object(), topology, arguments, error};
    const struct rung_registry *registry = rung_topology_registry(topology);
    bool done = true;
    for (size_t i = 0; done && rung_registry_plugin_at(registry, i); i++)
        done =
            claim(&claims, rung_registry_plugin_at(registry, i), json_string("a plug-in"), false);
    done = done && rung_topology_visit_sources(topology, claim_for_topology, &claims) &&
           rung_topology_visit_inputs(topology, claim_for_unit, &claims);
    for (size_t i = 0; done && i < count; i++) {
        const struct named_output *output = &outputs[i];
        if (output->path && strcmp(output->path, "-") != 0)
            done = claim(&claims, output->path, json_sprintf("the %s file", output->option), true);
    }
    done = done &&
           claim(&claims, arguments->operands[0], json_sprintf("the %s", operand_role(arguments)),
                 false) &&
           rung_topology_visit_outputs(topology, claim_for_unit, &claims);
    json_decref(claims.owners);
    return done;
}
