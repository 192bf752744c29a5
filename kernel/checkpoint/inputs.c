#include "checkpoint/inputs.h"

#include "base/map.h"
#include "checkpoint/container.h"

#include <errno.h>
#include <inttypes.h>
#include <rung/internal/files.h>
#include <string.h>
#include <sys/stat.h>

/* Reading anything else could wait for ever, or take a unit's input away. */
static bool is_regular(const char *path)
{
    struct stat file;
    errno = 0;
    return stat(path, &file) == 0 && S_ISREG(file.st_mode);
}

struct listing {
    struct rung_buffer *buffer;
    struct rung_map seen;
    struct rung_error *error;
};

static bool write_input(void *context, struct rung_named_file file)
{
    struct listing *listing = context;
    const char *path = file.path;
    struct rung_map_entry *entry = rung_map_enter(&listing->seen, NULL, path, strlen(path));
    if (!entry)
        return rung_error_no_memory(listing->error);
    if (entry->number++ || !is_regular(path))
        return true;
    struct rung_fingerprint print;
    int cause = rung_fingerprint_take(path, &print);
    if (cause)
        return rung_error_set(listing->error, RUNG_ERROR_INPUT, "%s: cannot read: %s", path,
                              strerror(cause));
    rung_put_text(listing->buffer, path);
    rung_put_number(listing->buffer, print.size);
    rung_put_number(listing->buffer, print.hash);
    return true;
}

bool rung_inputs_write(struct rung_buffer *buffer, const struct rung_topology *topology,
                       struct rung_error *error)
{
    struct listing listing = {.buffer = buffer, .error = error};
    bool done = rung_topology_visit_inputs(topology, write_input, &listing);
    rung_map_finish(&listing.seen);
    return done;
}

static bool check_input(const char *path, struct rung_fingerprint saved, const char *name,
                        struct rung_error *error)
{
    struct rung_fingerprint print = {0};
    bool is_file = is_regular(path);
    int cause = is_file ? rung_fingerprint_take(path, &print) : errno;
    if (cause || !is_file)
        return rung_error_set(error, RUNG_ERROR_INPUT, "%s: cannot read its input '%s': %s", name,
                              path, cause ? strerror(cause) : "no longer a regular file");
    if (print.size == saved.size && print.hash == saved.hash)
        return true;
    rung_error_set(error, RUNG_ERROR_INPUT, "%s: its input '%s' has changed since it was saved",
                   name, path);
    if (print.size != saved.size)
        rung_error_append(error, ", from %" PRIu64 " to %" PRIu64 " bytes", saved.size, print.size);
    return false;
}

bool rung_inputs_check(struct rung_slice saved, const char *name, struct rung_error *error)
{
    while (saved.size) {
        const char *path = rung_get_text(&saved);
        struct rung_fingerprint print = {.size = rung_get_number(&saved)};
        print.hash = rung_get_number(&saved);
        if (saved.has_failed)
            return rung_container_corrupt(name, "its list of inputs is unsound", error);
        if (!check_input(path, print, name, error))
            return false;
    }
    return true;
}
