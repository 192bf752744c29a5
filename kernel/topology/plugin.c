/* Loads a shared library of unit types, and says why if it cannot. */
#include "base/error.h"
#include "topology/registry.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool read_at(int file, void *bytes, size_t size, uint64_t offset)
{
    return pread(file, bytes, size, (off_t)offset) == (ssize_t)size;
}

/* The dynamic loader waits on a FIFO, and dies of SIGBUS on a library that was cut short. */
static const char *file_fault(int file)
{
    struct stat status;
    if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode))
        return "it is not a plain file";
    ElfW(Ehdr) header;
    if (!read_at(file, &header, sizeof header, 0) || memcmp(header.e_ident, ELFMAG, SELFMAG) != 0 ||
        header.e_type != ET_DYN || header.e_phentsize != sizeof(ElfW(Phdr)))
        return "it is not a shared library for this machine";
    uint64_t size = (uint64_t)status.st_size;
    for (uint64_t i = 0; i < header.e_phnum; i++) {
        ElfW(Phdr) segment;
        if (!read_at(file, &segment, sizeof segment, header.e_phoff + i * sizeof segment) ||
            segment.p_filesz > size || segment.p_offset > size - segment.p_filesz)
            return "the file is cut short";
    }
    return NULL;
}

static bool check_file(const char *path, struct rung_error *error)
{
    int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (file < 0)
        return rung_error_set(error, RUNG_ERROR_INPUT, "%s", strerror(errno));
    const char *fault = file_fault(file);
    close(file);
    return !fault || rung_error_set(error, RUNG_ERROR_INPUT, "%s", fault);
}

/* Binds every call now, so that a missing one is an error here and no crash in mid-run. */
static void *open_library(const char *path, struct rung_error *error)
{
    void *handle = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (handle)
        return handle;
    const char *cause = dlerror();
    size_t length = strlen(path);
    if (strncmp(cause, path, length) == 0 && strncmp(cause + length, ": ", 2) == 0)
        cause += length + 2;
    rung_error_set(error, RUNG_ERROR_INPUT, "%s", cause);
    if (strstr(cause, ": rung_version"))
        rung_error_append(error, "; link a program that holds the static library with -rdynamic");
    else if (strstr(cause, ": rung_"))
        rung_error_append(error, "; was it built for another release than Rung %s?",
                          rung_version());
    return NULL;
}

/* dlsym() would also find the manifest of a library that this one needs. */
static const struct rung_manifest *manifest_of(void *handle)
{
    const struct rung_manifest *manifest = dlsym(handle, "rung_manifest");
    void *library = NULL, *owner = NULL;
    Dl_info place;
    bool is_own = manifest && dlinfo(handle, RTLD_DI_LINKMAP, &library) == 0 &&
                  dladdr1(manifest, &place, &owner, RTLD_DL_LINKMAP) && owner == library;
    return is_own ? manifest : NULL;
}

static const char *manifest_fault(const struct rung_manifest *manifest)
{
    /* Under another ABI, which the registry refuses, no other member can be read. */
    if (manifest && manifest->abi != RUNG_ABI)
        return NULL;
    if (!manifest || (manifest->types == manifest->types_end &&
                      manifest->extensions == manifest->extensions_end))
        return "it has no RUNG_UNIT or RUNG_EXTENSION";
    if (manifest->version() != rung_version())
        return "it calls a second copy of the kernel; link it to no Rung, and its host with "
               "-rdynamic";
    return NULL;
}

static bool is_loaded(const struct rung_registry *registry, const void *handle)
{
    for (size_t i = 0; rung_registry_plugin(registry, i); i++) {
        if (rung_registry_plugin(registry, i)->handle == handle)
            return true;
    }
    return false;
}

static bool adopt(struct rung_registry *registry, struct rung_plugin plugin,
                  struct rung_error *error)
{
    const struct rung_manifest *manifest = manifest_of(plugin.handle);
    const char *fault = manifest_fault(manifest);
    if (fault)
        return rung_error_set(error, RUNG_ERROR_INPUT, "%s", fault);
    struct rung_plugin *plugins =
        realloc(registry->plugins, (registry->plugin_count + 1) * sizeof *plugins);
    if (!plugins)
        return rung_error_no_memory(error);
    registry->plugins = plugins;
    if (!rung_registry_add_manifest(registry, manifest, error))
        return false;
    plugins[registry->plugin_count++] = plugin;
    return true;
}

static bool load(struct rung_registry *registry, const char *path, struct rung_error *error)
{
    /* An absolute path also keeps the dynamic loader from searching the system's folders. */
    struct rung_plugin plugin = {.path = realpath(path, NULL)};
    if (!plugin.path)
        return rung_error_set(error, RUNG_ERROR_INPUT, "%s", strerror(errno));
    if (check_file(plugin.path, error))
        plugin.handle = open_library(plugin.path, error);
    bool is_repeat = plugin.handle && is_loaded(registry, plugin.handle);
    if (plugin.handle && !is_repeat && adopt(registry, plugin, error))
        return true;
    if (plugin.handle)
        dlclose(plugin.handle);
    free(plugin.path);
    return is_repeat;
}

bool rung_registry_load(struct rung_registry *registry, const char *path, struct rung_error *error)
{
    struct rung_error cause = {0};
    return load(registry, path, &cause) ||
           rung_error_set(error, cause.kind, "cannot load the plug-in '%s': %s", path, cause.text);
}
