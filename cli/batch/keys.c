/* A task's key is a hash of all that its outcome depends on. Files count by their content. */
#include "batch.h"

#include <errno.h>
#include <inttypes.h>
#include <rung/internal/files.h>
#include <rung/mode.h>
#include <string.h>
#include <sys/stat.h>

#define XXH_STATIC_LINKING_ONLY
#include <xxhash.h>

struct stamp {
    char text[64];
};

/* Empty for anything but a regular file. */
static struct stamp stamp_of(const char *path)
{
    struct stamp stamp = {""};
    struct stat file;
    if (stat(path, &file) == 0 && S_ISREG(file.st_mode))
        (void)snprintf(stamp.text, sizeof stamp.text, "%jd %jd %ld", (intmax_t)file.st_size,
                       (intmax_t)file.st_mtim.tv_sec, file.st_mtim.tv_nsec);
    return stamp;
}

static void format_key(XXH128_hash_t hash, char key[BATCH_KEY_SIZE])
{
    (void)snprintf(key, BATCH_KEY_SIZE, "%016" PRIx64 "%016" PRIx64, hash.high64, hash.low64);
}

/* A file that cannot be read counts as empty, and fails the task that needs it. */
static json_t *survey_file(const char *path)
{
    struct stamp stamp = stamp_of(path);
    struct rung_fingerprint print = {0};
    if (*stamp.text)
        (void)rung_fingerprint_take(path, &print);
    char hash[BATCH_KEY_SIZE];
    format_key((XXH128_hash_t){print.hash, print.size}, hash);
    return json_pack("{s:s, s:s}", "stamp", stamp.text, "hash", hash);
}

/* This program, its plug-ins, and what the units read, until `visit` returns false. */
static bool visit_inputs(const struct rung_topology *topology, rung_file_visitor *visit,
                         void *context)
{
    const struct rung_registry *registry = rung_topology_registry(topology);
    const char *path = "/proc/self/exe";
    for (size_t i = 0; path; path = rung_registry_plugin_at(registry, i++)) {
        if (!visit(context, (struct rung_named_file){.path = path}))
            return false;
    }
    return rung_topology_visit_inputs(topology, visit, context);
}

static bool take_in(void *inputs, struct rung_named_file file)
{
    return json_object_get(inputs, file.path) ||
           json_object_set_new_nocheck(inputs, file.path, survey_file(file.path)) == 0;
}

/* Empty for a file that no key has taken in. */
static const char *recall(const struct batch *batch, const char *path, const char *fact)
{
    const json_t *text = json_object_get(json_object_get(batch->inputs, path), fact);
    return text ? json_string_value(text) : "";
}

struct description {
    const struct batch *batch;
    FILE *text;
};

static bool describe_file(void *context, struct rung_named_file file)
{
    const struct description *description = context;
    return fputs(recall(description->batch, file.path, "hash"), description->text) != EOF;
}

static ssize_t hash_bytes(void *state, const char *bytes, size_t size)
{
    XXH3_128bits_update(state, bytes, size);
    return (ssize_t)size;
}

static bool make_key(const struct batch *batch, const struct rung_topology *topology,
                     const char *settings, char key[BATCH_KEY_SIZE], struct rung_error *error)
{
    XXH3_state_t state;
    XXH3_128bits_reset(&state);
    FILE *description = fopencookie(&state, "w", (cookie_io_functions_t){.write = hash_bytes});
    if (!description)
        return host_error(error, "look at the inputs", errno);
    (void)fprintf(description, "%s %s %s\n", rung_version(), batch->kind->name, settings);
    (void)fprintf(description, "%s %u\n", rung_topology_mode(topology),
                  rung_topology_interval(topology));
    bool done = (visit_inputs(topology, describe_file, &(struct description){batch, description}) ||
                 host_error(error, "look at the inputs", ENOMEM)) &&
                rung_topology_write(rung_topology_exact(topology), description, error);
    (void)fclose(description);
    format_key(XXH3_128bits_digest(&state), key);
    return done;
}

bool batch_set_key(struct batch *batch, size_t task, const struct rung_topology *topology,
                   const char *settings, struct rung_error *error)
{
    if (!batch->inputs)
        batch->inputs = json_object();
    if (!visit_inputs(topology, take_in, batch->inputs))
        return host_error(error, "look at the inputs", ENOMEM);
    return make_key(batch, topology, settings, batch->tasks[task].key, error);
}

void batch_derive_key(struct batch *batch, size_t task)
{
    format_key(XXH3_128bits_withSeed(batch->tasks[0].key, BATCH_KEY_SIZE, task),
               batch->tasks[task].key);
}

static bool fail_as_changed(const char *what, struct rung_error *error)
{
    error->kind = RUNG_ERROR_FAILED;
    (void)snprintf(error->text, sizeof error->text, "%s has changed during the run", what);
    return false;
}

bool batch_check_key(const struct batch *batch, size_t task, const struct rung_topology *topology,
                     const char *settings, struct rung_error *error)
{
    char key[BATCH_KEY_SIZE] = "";
    return make_key(batch, topology, settings, key, error) &&
           (strcmp(key, batch->tasks[task].key) == 0 || fail_as_changed("the topology", error));
}

struct inspection {
    const struct batch *batch;
    struct rung_error *error;
};

static bool is_untouched(void *context, struct rung_named_file file)
{
    const struct inspection *inspection = context;
    return strcmp(stamp_of(file.path).text, recall(inspection->batch, file.path, "stamp")) == 0 ||
           fail_as_changed(file.path, inspection->error);
}

bool batch_check_inputs(const struct batch *batch, const struct rung_topology *topology,
                        struct rung_error *error)
{
    return visit_inputs(topology, is_untouched, &(struct inspection){batch, error});
}

bool batch_agree(const struct batch *batch, bool is_ready, struct rung_error *error)
{
    if (!rung_ranks_agree(batch->ranks, is_ready, error))
        return false;
    uint64_t hash = 0;
    for (size_t task = 0; task < batch->count; task++)
        hash = XXH3_64bits_withSeed(batch->tasks[task].key, BATCH_KEY_SIZE, hash);
    return rung_ranks_compare(batch->ranks, &hash, sizeof hash, "inputs", error);
}
