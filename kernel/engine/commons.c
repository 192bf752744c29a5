#include "engine/commons.h"

#include "engine/cluster.h"

#include <rung/setup.h>
#include <stdlib.h>
#include <string.h>

struct rung_common {
    struct rung_common *next;
    const struct rung_shared *shared;
    void *data; /* NULL if the build failed */
    struct rung_error error;
    char key[];
};

void rung_commons_init(struct rung_commons *commons)
{
    *commons = (struct rung_commons){.lock = PTHREAD_MUTEX_INITIALIZER};
}

void rung_commons_finish(struct rung_commons *commons)
{
    for (struct rung_common *common = commons->first, *next; common; common = next) {
        next = common->next;
        if (common->data)
            common->shared->destroy(common->data);
        free(common);
    }
    pthread_mutex_destroy(&commons->lock);
}

static const struct rung_common *find_or_build(struct rung_cluster *cluster,
                                               const struct rung_shared *shared, const char *key)
{
    struct rung_common *common = cluster->commons->first;
    for (; common; common = common->next) {
        if (common->shared == shared && strcmp(common->key, key) == 0)
            return common;
    }
    size_t key_size = strlen(key) + 1;
    common = calloc(1, sizeof *common + key_size);
    if (!common)
        return NULL;
    memcpy(common->key, key, key_size);
    common->shared = shared;
    /* A build that fails without saying why has most likely failed to allocate. */
    rung_error_no_memory(&common->error);
    common->data = shared->build(cluster->plan->topology, key, &common->error);
    common->next = cluster->commons->first;
    cluster->commons->first = common;
    return common;
}

bool rung_share(void *unit, void *member, const struct rung_shared *shared, const char *key)
{
    struct rung_cluster *cluster = rung_cluster_of(unit);
    pthread_mutex_lock(&cluster->commons->lock);
    const struct rung_common *common = find_or_build(cluster, shared, key ? key : "");
    pthread_mutex_unlock(&cluster->commons->lock);
    if (!common)
        rung_cluster_exhausted(cluster);
    if (!common->data) {
        rung_cluster_note_failure(cluster, rung_self(unit), &common->error);
        return false;
    }
    memcpy(member, (const void *)&common->data, sizeof common->data);
    rung_cluster_hold(cluster, (struct rung_holding){member, rung_self(unit), false});
    return true;
}
