#include "model.h"

struct rung_registry *load_types(struct rung_error *error)
{
    struct rung_registry *registry = rung_registry_create(error);
    if (registry && rung_registry_add_shipped(registry, error))
        return registry;
    rung_registry_destroy(registry);
    return NULL;
}

bool model_load(struct model *model, const char *path, const char *const *overrides,
                struct rung_error *error)
{
    *model = (struct model){.registry = load_types(error)};
    if (model->registry)
        model->topology = rung_topology_load(model->registry, path, overrides, error);
    return model->topology != NULL;
}

void model_finish(struct model *model)
{
    rung_topology_destroy(model->topology);
    rung_registry_destroy(model->registry);
}
