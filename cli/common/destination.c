#include "destination.h"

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
    if (strcmp(path, "-") == 0)
        return true;
    /* Any number of outputs can be thrown away. */
    return fstat(STDOUT_FILENO, &file) == 0 && is_file_at(&file, path) &&
           !is_file_at(&file, "/dev/null");
}

struct file_key file_key_of(const char *path)
{
    struct file_key key = {""};
    struct stat file;
    const char *name = "";
    if (stat(path, &file) != 0) {
        const char *slash = strrchr(path, '/');
        name = slash ? slash + 1 : path;
        char folder[PATH_MAX];
        (void)snprintf(folder, sizeof folder, "%.*s.", (int)(name - path), path);
        if (stat(folder, &file) != 0)
            return key;
    } else if (!S_ISREG(file.st_mode) && !S_ISFIFO(file.st_mode)) {
        return key;
    }
    (void)snprintf(key.text, sizeof key.text, "%jx %jx %s", (uintmax_t)file.st_dev,
                   (uintmax_t)file.st_ino, name);
    return key;
}

bool is_same_destination(const char *one, const char *other)
{
    if (is_standard_output(one) && is_standard_output(other))
        return true;
    struct file_key key = file_key_of(one);
    return *key.text && strcmp(key.text, file_key_of(other).text) == 0;
}

const char *operand_role(const struct arguments *arguments)
{
    const char *operands = arguments->command->operands;
    if (strcmp(operands, "CHECKPOINT") == 0)
        return "checkpoint";
    return strcmp(operands, "CONFIG") == 0 ? "configuration" : "topology";
}

bool destination_open(struct destination *destination, const char *path,
                      const struct arguments *arguments, struct rung_error *error)
{
    *destination = (struct destination){.path = path};
    struct stat file;
    if (!path || is_standard_output(path)) {
        destination->stream = stdout;
        return true;
    }
    if (arguments->operand_count && stat(arguments->operands[0], &file) == 0 &&
        S_ISREG(file.st_mode) && is_file_at(&file, path))
        return usage_error(arguments, error, "'%s' is the %s; name another file to write", path,
                           operand_role(arguments));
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
