#include "sandbox.h"

#include "program/code.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <rung/setup.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* Much that is legal is too large to fuzz. This way it tests the handling of a full memory. */
enum {
    ALLOCATION_MAX = 4 << 20,
    MAPPING_MAX = 64 << 20
};

/* By thread, since the fuzzer has one of its own. */
static _Thread_local bool is_inside;

void sandbox_enter(void)
{
    is_inside = true;
}

void sandbox_leave(void)
{
    is_inside = false;
}

const char *sandbox_topologies(void)
{
    static char folder[PATH_MAX];
    if (folder[0])
        return folder;
    char path[PATH_MAX];
    const char *source = getenv("RUNG_SOURCE");
    (void)snprintf(path, sizeof path, "%s/topologies", source ? source : "");
    if (!source || !realpath(path, folder)) {
        (void)fputs("RUNG_SOURCE must name Rung's source folder\n", stderr);
        abort();
    }
    return folder;
}

/* Nothing makes links or folders there, so such a path cannot lead out again. */
static bool is_in_working_folder(const char *path)
{
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    char folder[PATH_MAX], real[PATH_MAX], working[PATH_MAX];
    int length = snprintf(folder, sizeof folder, "%.*s.", (int)(name - path), path);
    return length < PATH_MAX && name[0] && name[0] != '.' && realpath(folder, real) &&
           getcwd(working, sizeof working) && strcmp(real, working) == 0;
}

static bool is_shipped(const char *path)
{
    char real[PATH_MAX];
    size_t length = strlen(sandbox_topologies());
    return realpath(path, real) && strncmp(real, sandbox_topologies(), length) == 0 &&
           real[length] == '/';
}

bool sandbox_allows(const struct rung_topology *topology, struct rung_error *error)
{
    for (uint32_t unit = 0; unit < rung_topology_unit_count(topology); unit++) {
        const struct rung_type *type = rung_topology_unit_type(topology, unit);
        for (const struct rung_row *row = type->rows; row < type->rows + type->row_count; row++) {
            if (row->kind != RUNG_ROW_PARAM || !(row->is_file || strcmp(row->name, "command") == 0))
                continue;
            const char *text = rung_topology_text(topology, unit, row->name);
            if (!text || !*text || (row->is_file && is_in_working_folder(text)))
                continue;
            error->kind = RUNG_ERROR_INPUT;
            (void)snprintf(error->text, sizeof error->text, "the sandbox refuses the %s of %s",
                           row->name, rung_topology_unit_path(topology, unit));
            return false;
        }
    }
    return true;
}

static bool refuses(bool is_wrong, int cause)
{
    if (is_wrong)
        errno = cause;
    return is_wrong;
}

static bool refuses_to_open(const char *path, bool only_reads)
{
    return refuses(is_inside && !is_in_working_folder(path) && !(only_reads && is_shipped(path)),
                   EACCES);
}

static bool refuses_to_allocate(size_t count, size_t size)
{
    return refuses(is_inside && size && count > ALLOCATION_MAX / size, ENOMEM);
}

/* Declares the C library's function as real_NAME, and starts the definition of its stand-in. */
#define WRAP(result, name, ...)                                  \
    result real_##name(__VA_ARGS__) __asm__("__real_" #name);    \
    result wrapped_##name(__VA_ARGS__) __asm__("__wrap_" #name); \
    result wrapped_##name(__VA_ARGS__)

WRAP(FILE *, fopen64, const char *path, const char *mode)
{
    bool only_reads = mode[0] == 'r' && !strchr(mode, '+');
    return refuses_to_open(path, only_reads) ? NULL : real_fopen64(path, mode);
}

WRAP(int, open64, const char *path, int flags, ...)
{
    va_list arguments;
    va_start(arguments, flags);
    bool has_mode = (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE;
    mode_t mode = has_mode ? va_arg(arguments, mode_t) : 0;
    va_end(arguments);
    bool only_reads = (flags & O_ACCMODE) == O_RDONLY;
    return refuses_to_open(path, only_reads) ? -1 : real_open64(path, flags, mode);
}

WRAP(void *, dlopen, const char *path, int flags)
{
    return is_inside ? NULL : real_dlopen(path, flags);
}

WRAP(const char *, dlerror, void)
{
    return is_inside ? "the sandbox loads nothing" : real_dlerror();
}

WRAP(int, posix_spawn, pid_t *child, const char *path, const posix_spawn_file_actions_t *actions,
     const posix_spawnattr_t *attributes, char *const *words, char *const *environment)
{
    return is_inside ? EPERM
                     : real_posix_spawn(child, path, actions, attributes, words, environment);
}

WRAP(void *, malloc, size_t size)
{
    return refuses_to_allocate(1, size) ? NULL : real_malloc(size);
}

WRAP(void *, calloc, size_t count, size_t size)
{
    return refuses_to_allocate(count, size) ? NULL : real_calloc(count, size);
}

WRAP(void *, realloc, void *memory, size_t size)
{
    return refuses_to_allocate(1, size) ? NULL : real_realloc(memory, size);
}

WRAP(void *, reallocarray, void *memory, size_t count, size_t size)
{
    return refuses_to_allocate(count, size) ? NULL : real_reallocarray(memory, count, size);
}

WRAP(void *, aligned_alloc, size_t alignment, size_t size)
{
    return refuses_to_allocate(1, size) ? NULL : real_aligned_alloc(alignment, size);
}

WRAP(void *, mmap64, void *address, size_t size, int protection, int flags, int file, off_t offset)
{
    /* A program's code gets addresses for the most there can be, and touches what it needs. */
    bool is_for_code = size == RUNG_CODE_WORDS_MAX * sizeof(uint64_t);
    if (refuses(is_inside && size > MAPPING_MAX && !is_for_code, ENOMEM))
        return MAP_FAILED;
    return real_mmap64(address, size, protection, flags, file, offset);
}
