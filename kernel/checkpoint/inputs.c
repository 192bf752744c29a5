#include "checkpoint/inputs.h"

#include "base/map.h"
#include "checkpoint/container.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <xxhash.h>

enum {
    CHUNK_BYTES = 1 << 16
};

struct fingerprint {
    uint64_t size, hash;
};

/* Reading anything else could wait for ever, or take a unit's input away. */
static bool is_regular(const char *path)
{
    struct stat file;
    errno = 0;
    return stat(path, &file) == 0 && S_ISREG(file.st_mode);
}

/* Returns 0 or an errno. Each chunk's hash seeds the next. */
static int take_fingerprint(const char *path, struct fingerprint *print)
{
    *print = (struct fingerprint){0};
    FILE *file = fopen(path, "re");
    if (!file)
        return errno;
    unsigned char chunk[CHUNK_BYTES];
    for (size_t got = sizeof chunk; got == sizeof chunk;) {
        got = fread(chunk, 1, sizeof chunk, file);
        print->size += got;
        print->hash = XXH3_64bits_withSeed(chunk, got, print->hash);
    }
    int cause = ferror(file) ? errno : 0;
    (void)fclose(file);
    return cause;
}

static bool write_input(struct rung_buffer *buffer, struct rung_map *seen, const char *path,
                        struct rung_error *error)
{
    struct rung_map_entry *entry = rung_map_enter(seen, NULL, path, strlen(path));
    if (!entry)
        return rung_error_no_memory(error);
    if (entry->number++ || !is_regular(path))
        return true;
    struct fingerprint print;
    int cause = take_fingerprint(path, &print);
    if (cause)
        return rung_error_set(error, RUNG_ERROR_INPUT, "%s: cannot read: %s", path,
                              strerror(cause));
    rung_put_text(buffer, path);
    rung_put_number(buffer, print.size);
    rung_put_number(buffer, print.hash);
    return true;
}

bool rung_inputs_write(struct rung_buffer *buffer, const struct rung_topology *topology,
                       struct rung_error *error)
{
    struct rung_map seen = {0};
    bool done = true;
    for (uint32_t unit = 0; done && unit < topology->unit_count; unit++) {
        const struct rung_type *type = rung_topology_unit_type(topology, unit);
        for (uint32_t i = 0; done && i < type->row_count; i++) {
            if (type->rows[i].is_file && !type->rows[i].is_output)
                done = write_input(buffer, &seen, topology->units[unit].values[i].text, error);
        }
    }
    rung_map_finish(&seen);
    return done;
}

static bool check_input(const char *path, struct fingerprint saved, const char *name,
                        struct rung_error *error)
{
    struct fingerprint print = {0};
    bool is_file = is_regular(path);
    int cause = is_file ? take_fingerprint(path, &print) : errno;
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
        struct fingerprint print = {.size = rung_get_number(&saved)};
        print.hash = rung_get_number(&saved);
        if (saved.has_failed)
            return rung_container_corrupt(name, "its list of inputs is unsound", error);
        if (!check_input(path, print, name, error))
            return false;
    }
    return true;
}
