#include "base/output.h"

#include "base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <linux/magic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

enum {
    LINK_DEPTH_MAX = 40,
    SHORT_NAME_SIZE = 32,
    NEW_FILE_MODE = 0666
};

struct rung_output {
    FILE *stream;
    int folder;                      /* holds `name` and `temporary` */
    char name[NAME_MAX + 1];         /* of the target, with links followed */
    char temporary[SHORT_NAME_SIZE]; /* empty for a file that is written in place */
    bool nameless;                   /* `temporary` comes to exist only in the commit */
    char path[];                     /* as the user gave it */
};

/* The static functions that can fail say why in errno. */
static bool fail_with(int cause)
{
    errno = cause;
    return false;
}

/* Moves `folder` and `name` to `path`, which is relative to the folder so far and gets cut up. */
static bool move_to(struct rung_output *output, char *path)
{
    char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    size_t length = strlen(name);
    if (length == 0 || length > NAME_MAX)
        return fail_with(length ? ENAMETOOLONG : ENOENT);
    memcpy(output->name, name, length + 1);
    if (slash)
        slash[1] = '\0';
    int folder = openat(output->folder, slash ? path : ".", O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return false;
    if (output->folder >= 0)
        close(output->folder);
    output->folder = folder;
    return true;
}

/* Links in /proc, where /dev/fd/3 leads, stand for open files and not for paths. */
static bool lies_in_proc(const struct rung_output *output)
{
    struct statfs system;
    return fstatfs(output->folder, &system) == 0 && system.f_type == PROC_SUPER_MAGIC;
}

/* Unlike realpath(), this also follows a link to a file that does not exist yet. */
static bool find_target(struct rung_output *output)
{
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s", output->path) >= (int)sizeof path)
        return fail_with(ENAMETOOLONG);
    for (int depth = 0; depth < LINK_DEPTH_MAX; depth++) {
        if (!move_to(output, path))
            return false;
        ssize_t length = readlinkat(output->folder, output->name, path, sizeof path - 1);
        if (length < 0 || lies_in_proc(output))
            return true;
        path[length] = '\0';
    }
    return fail_with(ELOOP);
}

static void name_descriptor(char path[SHORT_NAME_SIZE], int descriptor)
{
    (void)snprintf(path, SHORT_NAME_SIZE, "/proc/self/fd/%d", descriptor);
}

static int open_nameless(int folder)
{
    int descriptor = openat(folder, ".", O_TMPFILE | O_WRONLY | O_CLOEXEC, NEW_FILE_MODE);
    if (descriptor < 0)
        return -1;
    char path[SHORT_NAME_SIZE];
    name_descriptor(path, descriptor);
    if (access(path, F_OK) == 0)
        return descriptor;
    close(descriptor); /* without /proc it could never be given a name */
    return -1;
}

static int open_temporary(struct rung_output *output, bool try_nameless)
{
    uint64_t unique = 0;
    if (getrandom(&unique, sizeof unique, 0) < 0)
        return -1;
    (void)snprintf(output->temporary, sizeof output->temporary, ".rung-%016" PRIx64, unique);
    int descriptor = try_nameless ? open_nameless(output->folder) : -1;
    output->nameless = descriptor >= 0;
    if (output->nameless)
        return descriptor;
    return openat(output->folder, output->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                  NEW_FILE_MODE);
}

static int open_replacement(struct rung_output *output, const struct stat *old, bool try_nameless)
{
    /* A rename would get past a read-only file, which its owner meant to keep. */
    if (access(output->path, W_OK) != 0)
        return -1;
    int descriptor = open_temporary(output, try_nameless);
    if (descriptor >= 0) {
        /* Not every user and file system can do these, and the contents matter more. */
        (void)!fchown(descriptor, old->st_uid, old->st_gid);
        (void)fchmod(descriptor, old->st_mode & ACCESSPERMS);
    }
    return descriptor;
}

static int find_standard_stream(const struct stat *file)
{
    for (int descriptor = STDOUT_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
        struct stat stream;
        if (fstat(descriptor, &stream) == 0 && stream.st_dev == file->st_dev &&
            stream.st_ino == file->st_ino)
            return descriptor;
    }
    return -1;
}

static int open_descriptor(struct rung_output *output, bool try_nameless)
{
    struct stat old;
    if (stat(output->path, &old) != 0)
        return errno == ENOENT && find_target(output) ? open_temporary(output, try_nameless) : -1;
    int standard = find_standard_stream(&old);
    if (standard >= 0)
        return fcntl(standard, F_DUPFD_CLOEXEC, 0);
    if (S_ISREG(old.st_mode)) {
        if (!find_target(output))
            return -1;
        if (!lies_in_proc(output))
            return open_replacement(output, &old, try_nameless);
    }
    return open(output->path, O_WRONLY | O_APPEND | O_NOCTTY | O_CLOEXEC);
}

static bool report(const struct rung_output *output, enum rung_error_kind kind,
                   struct rung_error *error)
{
    return rung_error_set(error, kind, "%s: cannot write: %s", output->path, strerror(errno));
}

struct rung_output *rung_output_open_as(const char *path, bool try_nameless,
                                        struct rung_error *error)
{
    size_t size = strlen(path) + 1;
    struct rung_output *output = calloc(1, sizeof *output + size);
    if (!output) {
        rung_error_no_memory(error);
        return NULL;
    }
    memcpy(output->path, path, size);
    output->folder = AT_FDCWD;

    int descriptor = open_descriptor(output, try_nameless);
    output->stream = descriptor >= 0 ? fdopen(descriptor, "w") : NULL;
    if (output->stream)
        return output;
    report(output, descriptor < 0 ? RUNG_ERROR_INPUT : RUNG_ERROR_FAILED, error);
    if (descriptor >= 0)
        close(descriptor);
    rung_output_destroy(output);
    return NULL;
}

struct rung_output *rung_output_open(const char *path, struct rung_error *error)
{
    return rung_output_open_as(path, true, error);
}

FILE *rung_output_stream(const struct rung_output *output)
{
    return output->stream;
}

static bool flush(FILE *stream)
{
    if (fflush(stream) != 0)
        return false;
    return !ferror(stream) || fail_with(EIO);
}

static bool store_temporary(const struct rung_output *output)
{
    int descriptor = fileno(output->stream);
    if (fsync(descriptor) != 0 && errno != EINVAL)
        return false;
    if (!output->nameless)
        return true;
    char path[SHORT_NAME_SIZE];
    name_descriptor(path, descriptor);
    return linkat(AT_FDCWD, path, output->folder, output->temporary, AT_SYMLINK_FOLLOW) == 0;
}

static bool close_stream(struct rung_output *output)
{
    FILE *stream = output->stream;
    output->stream = NULL;
    return fclose(stream) == 0;
}

static bool replace_target(const struct rung_output *output)
{
    if (renameat(output->folder, output->temporary, output->folder, output->name) != 0)
        return false;
    /* The file is whole either way; this only makes its name outlast a power cut. */
    int folder = openat(output->folder, ".", O_RDONLY | O_CLOEXEC);
    if (folder >= 0) {
        (void)fsync(folder);
        close(folder);
    }
    return true;
}

bool rung_output_commit(struct rung_output *output, struct rung_error *error)
{
    bool done = flush(output->stream);
    if (output->temporary[0])
        done = done && store_temporary(output) && close_stream(output) && replace_target(output);
    else
        done = done && close_stream(output);
    return done || report(output, RUNG_ERROR_FAILED, error);
}

void rung_output_abandon(const struct rung_output *output)
{
    if (output && output->temporary[0])
        (void)unlinkat(output->folder, output->temporary, 0);
}

void rung_output_destroy(struct rung_output *output)
{
    if (!output)
        return;
    if (output->stream)
        (void)fclose(output->stream);
    rung_output_abandon(output);
    if (output->folder >= 0)
        close(output->folder);
    free(output);
}
