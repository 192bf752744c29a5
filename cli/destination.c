#include "destination.h"

#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_file_at(const struct stat *file, const char *path)
{
    struct stat other;
    return stat(path, &other) == 0 && other.st_dev == file->st_dev && other.st_ino == file->st_ino;
}

static bool is_standard_output(const char *path)
{
    struct stat file;
    return strcmp(path, "-") == 0 || (fstat(STDOUT_FILENO, &file) == 0 && is_file_at(&file, path));
}

/* Returns the file's own name. */
static const char *split_path(const char *path, char folder[PATH_MAX])
{
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    (void)snprintf(folder, PATH_MAX, "%.*s.", (int)(name - path), path);
    return name;
}

bool is_same_destination(const char *one, const char *other)
{
    if (is_standard_output(one) && is_standard_output(other))
        return true;
    struct stat file;
    if (stat(one, &file) == 0)
        return S_ISREG(file.st_mode) && is_file_at(&file, other);
    char folders[2][PATH_MAX];
    return strcmp(split_path(one, folders[0]), split_path(other, folders[1])) == 0 &&
           stat(folders[0], &file) == 0 && is_file_at(&file, folders[1]);
}

bool destination_open(struct destination *destination, const char *path,
                      const struct arguments *arguments, struct rung_error *error)
{
    *destination = (struct destination){.path = path};
    struct stat file;
    if (is_standard_output(path)) {
        destination->stream = stdout;
        return true;
    }
    if (arguments->operand_count && stat(arguments->operands[0], &file) == 0 &&
        S_ISREG(file.st_mode) && is_file_at(&file, path))
        return usage_error(arguments, error, "'%s' is the %s; name another file to write", path,
                           arguments->command == &resume_command ? "checkpoint" : "topology");
    destination->file = rung_output_open(path, error);
    if (destination->file)
        destination->stream = rung_output_stream(destination->file);
    return destination->file != NULL;
}

bool destination_complete(struct destination *destination, bool written, struct rung_error *error)
{
    if (!destination->file)
        return written;
    if (written)
        return rung_output_commit(destination->file, error);
    struct rung_error cause = *error;
    enum {
        HALF = sizeof error->text / 2 - 2
    };
    (void)snprintf(error->text, sizeof error->text, "%.*s: %.*s", HALF, destination->path, HALF,
                   cause.text);
    return false;
}

void destination_finish(struct destination *destination)
{
    rung_output_destroy(destination->file);
}
