#include "topology/shipped.h"

#include "topology/folders.h"

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <link.h>
#include <rung/internal/host.h>
#include <rung/topology.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define ENDING ".yaml"

/* The folder of the program or library that holds this code. */
static bool find_own_folder(char folder[PATH_MAX])
{
    static const char anchor = 0;
    Dl_info place;
    void *owner = NULL;
    const char *file = "/proc/self/exe";
    if (dladdr1(&anchor, &place, &owner, RTLD_DL_LINKMAP) && ((struct link_map *)owner)->l_name[0])
        file = ((struct link_map *)owner)->l_name;
    if (!realpath(file, folder))
        return false;
    folder[rung_folder_length(folder) - 1] = '\0';
    return true;
}

static bool cut_ending(char *text, const char *ending)
{
    size_t length = strlen(text), cut = strlen(ending);
    if (length < cut || strcmp(text + length - cut, ending) != 0)
        return false;
    text[length - cut] = '\0';
    return true;
}

static bool has_folder(const char *parent, const char *child, char *folder, size_t size)
{
    int length = child[0] == '/' ? snprintf(folder, size, "%s", child)
                                 : snprintf(folder, size, "%s/%s", parent, child);
    struct stat status;
    return (size_t)length < size && stat(folder, &status) == 0 && S_ISDIR(status.st_mode);
}

/* A build folder comes first, then an installation that may have moved, then the given prefix. */
bool rung_shipped_folder(char *folder, size_t size)
{
    char own[PATH_MAX];
    if (find_own_folder(own)) {
        if (has_folder(own, "rung-topologies", folder, size))
            return true;
        if ((cut_ending(own, "/" RUNG_BIN_FOLDER) || cut_ending(own, "/" RUNG_LIB_FOLDER)) &&
            has_folder(own, RUNG_TOPOLOGIES_FOLDER, folder, size))
            return true;
    }
    return has_folder(RUNG_PREFIX, RUNG_TOPOLOGIES_FOLDER, folder, size);
}

/* It lies where the topologies do: in the build folder, or under the same prefix. */
bool rung_shipped_module(const char *built_in, const char *name, char *path, size_t size)
{
    char top[PATH_MAX];
    if (!rung_shipped_folder(top, sizeof top))
        return false;
    const char *folder = cut_ending(top, "rung-topologies") ? built_in : RUNG_PRIVATE_FOLDER;
    if (folder != built_in && !cut_ending(top, RUNG_TOPOLOGIES_FOLDER))
        return false;
    int length = snprintf(path, size, "%s%s/%s", folder[0] == '/' ? "" : top, folder, name);
    return (size_t)length < size && access(path, R_OK) == 0;
}

/* A path that starts from the root or with dots says where its file is. */
static bool may_be_shipped(const char *name)
{
    return name[0] && name[0] != '/' && name[0] != '.' && !strstr(name, "..");
}

/* A file that cannot be read, or a link to nowhere, is still what the user meant. */
static bool is_taken(const char *path)
{
    struct stat status;
    if (lstat(path, &status) != 0)
        return errno != ENOENT && errno != ENOTDIR;
    return !S_ISDIR(status.st_mode);
}

const char *rung_shipped_unless(struct rung_load *load, const char *written, const char *path)
{
    char folder[PATH_MAX];
    if (!may_be_shipped(written) || is_taken(path) || !rung_shipped_folder(folder, sizeof folder))
        return path;
    static const char *const endings[] = {"", ENDING};
    for (size_t i = 0; i < RUNG_LENGTH_OF(endings); i++) {
        const char *file = rung_load_format(load, "%s/%s%s", folder, written, endings[i]);
        struct stat status;
        if (stat(file, &status) == 0 && S_ISREG(status.st_mode))
            return file;
    }
    return path;
}

const char *rung_shipped_hint(struct rung_load *load, const char *written, const char *path)
{
    char folder[PATH_MAX];
    const char *completed = rung_load_format(load, "%s" ENDING, path);
    if (access(completed, F_OK) == 0)
        return rung_load_format(load, "; did you mean '%s" ENDING "'?", written);
    char *word = rung_load_format(load, "%s", written);
    cut_ending(word, ENDING);
    struct dirent **entries = NULL;
    int count = may_be_shipped(written) && rung_shipped_folder(folder, sizeof folder)
                    ? scandir(folder, &entries, NULL, alphasort)
                    : 0;
    struct rung_suggestion suggestion = rung_suggest_begin(word);
    for (int i = 0; i < count; i++) {
        if (cut_ending(entries[i]->d_name, ENDING))
            rung_suggest_offer(&suggestion, entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    const char *nearest = rung_suggest_nearest(&suggestion);
    return nearest && suggestion.distance > 0
               ? rung_load_format(load, "; did you mean the shipped '%s'?", nearest)
               : "";
}
