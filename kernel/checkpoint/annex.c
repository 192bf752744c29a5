#include "checkpoint/annex.h"

#include <errno.h>
#include <rung/control.h>
#include <rung/save.h>
#include <rung/setup.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct rung_annex {
    struct rung_buffer *saved; /* NULL in a restore */
    struct rung_slice unread;
    struct rung_error *refusal;
    bool has_refused;
};

static void call_guarded(struct rung_cluster *cluster, const struct rung_type *type,
                         const struct rung_row *hook, void *state)
{
    if (!setjmp(cluster->escape))
        type->call(hook->function, state);
}

/* On the caller's thread, which may touch any cluster between steps. */
static bool call(struct rung_simulation *simulation, uint32_t unit, const struct rung_row *hook,
                 struct rung_annex *annex, struct rung_error *error)
{
    const struct rung_plan *plan = &simulation->crew->plan;
    struct rung_cluster *cluster = rung_cluster_of(plan->states[unit]);
    cluster->core.now = simulation->now;
    simulation->commons.annex = annex;
    call_guarded(cluster, rung_plan_type(plan, unit), hook, plan->states[unit]);
    simulation->commons.annex = NULL;
    if (rung_cluster_has_failed(cluster))
        simulation->failure = cluster->failure.error;
    return rung_simulation_is_sound(simulation, error) && !annex->has_refused;
}

static bool has_hooks(const struct rung_topology *topology, enum rung_hook hook)
{
    for (uint32_t i = 0; i < topology->type_count; i++) {
        if (rung_type_hook(topology->types[i].type, hook))
            return true;
    }
    return false;
}

static const struct rung_row *hook_of(const struct rung_plan *plan, uint32_t unit,
                                      enum rung_hook hook)
{
    return rung_plan_holds(plan, unit) ? rung_type_hook(rung_plan_type(plan, unit), hook) : NULL;
}

bool rung_annex_collect(struct rung_buffer *collected, struct rung_simulation *simulation,
                        struct rung_error *error)
{
    const struct rung_plan *plan = &simulation->crew->plan;
    if (!has_hooks(plan->topology, RUNG_HOOK_SAVE))
        return true;
    struct rung_buffer pieces = {0};
    struct rung_annex annex = {.saved = &pieces, .refusal = error};
    bool done = true;
    for (uint32_t unit = 0; done && unit < plan->topology->unit_count; unit++) {
        const struct rung_row *hook = hook_of(plan, unit, RUNG_HOOK_SAVE);
        if (!hook)
            continue;
        pieces.size = 0;
        done = call(simulation, unit, hook, &annex, error);
        rung_put_number(collected, unit);
        rung_put_piece(collected, pieces.bytes, pieces.size);
    }
    free(pieces.bytes);
    return done && ((!pieces.has_failed && !collected->has_failed) || rung_error_no_memory(error));
}

void rung_annex_write(struct rung_packer *packer, struct rung_slice collected)
{
    while (collected.size) {
        uint64_t unit = rung_get_number(&collected);
        struct rung_slice pieces = rung_get_piece(&collected);
        rung_put_bytes(&packer->item, pieces.bytes, pieces.size);
        rung_packer_add(packer, RUNG_PART_ANNEX, unit);
    }
}

bool rung_annex_read(struct rung_unpacker *unpacker, struct rung_simulation *simulation,
                     struct rung_error *error)
{
    const struct rung_plan *plan = &simulation->crew->plan;
    if (!has_hooks(plan->topology, RUNG_HOOK_RESTORE))
        return true;
    for (uint32_t unit = 0; unit < plan->topology->unit_count; unit++) {
        const struct rung_row *hook = hook_of(plan, unit, RUNG_HOOK_RESTORE);
        if (!hook)
            continue;
        struct rung_annex annex = {.unread = rung_unpacker_find(unpacker, RUNG_PART_ANNEX, unit)};
        if (!unpacker->has_failed && !call(simulation, unit, hook, &annex, error))
            return false;
    }
    return true;
}

static struct rung_annex *annex_of(void *unit, bool saves, const char *function)
{
    struct rung_annex *annex = rung_cluster_of(unit)->commons->annex;
    if (annex && (annex->saved != NULL) == saves)
        return annex;
    rung_fail(unit, "%s() belongs in the %s hook", function, saves ? "RUNG_SAVE" : "RUNG_RESTORE");
    return NULL;
}

void rung_cannot_save(void *unit, const char *format, ...)
{
    struct rung_annex *annex = annex_of(unit, true, __func__);
    if (!annex || annex->has_refused)
        return;
    annex->has_refused = true;
    rung_error_set(annex->refusal, RUNG_ERROR_INPUT, "%s cannot go into a checkpoint: ",
                   rung_topology_unit_path(rung_topology_of(unit), rung_self(unit)));
    va_list arguments;
    va_start(arguments, format);
    rung_error_append_list(annex->refusal, format, arguments);
    va_end(arguments);
}

void rung_save_bytes(void *unit, const void *bytes, size_t size)
{
    struct rung_annex *annex = annex_of(unit, true, __func__);
    if (annex)
        rung_put_piece(annex->saved, bytes, size);
}

/* The stream may be open for writing alone, and its file may have no name. */
static bool read_back(FILE *stream, void *bytes, size_t size)
{
    char path[32];
    (void)snprintf(path, sizeof path, "/proc/self/fd/%d", fileno(stream));
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    errno = EIO;
    bool is_whole = fread(bytes, 1, size, file) == size;
    return fclose(file) == 0 && is_whole;
}

void rung_save_written(void *unit, FILE *stream)
{
    struct rung_annex *annex = annex_of(unit, true, __func__);
    struct stat file;
    if (!annex)
        return;
    if (fflush(stream) != 0 || fstat(fileno(stream), &file) != 0) {
        rung_fail(unit, "cannot write its output: %s", strerror(errno));
        return;
    }
    if (!S_ISREG(file.st_mode)) {
        rung_cannot_save(unit, "its output is not a regular file");
        return;
    }
    size_t size = (size_t)file.st_size;
    rung_put_number(annex->saved, size);
    void *bytes = rung_buffer_extend(annex->saved, size);
    if (bytes && !read_back(stream, bytes, size))
        rung_cannot_save(unit, "its output cannot be read back: %s", strerror(errno));
}

const void *rung_restore_bytes(void *unit, size_t *size)
{
    struct rung_annex *annex = annex_of(unit, false, __func__);
    struct rung_slice piece = annex ? rung_get_piece(&annex->unread) : (struct rung_slice){0};
    if (piece.has_failed)
        rung_fail(unit, "asked the checkpoint for more pieces than it had saved");
    *size = piece.size;
    return piece.bytes;
}

void rung_restore_written(void *unit, FILE *stream)
{
    size_t size;
    const void *bytes = rung_restore_bytes(unit, &size);
    if (bytes && (fseeko(stream, 0, SEEK_SET) != 0 || ftruncate(fileno(stream), 0) != 0 ||
                  fwrite(bytes, 1, size, stream) != size))
        rung_fail(unit, "cannot write its output: %s", strerror(errno));
}
