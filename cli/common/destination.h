/* Where a command writes its product: standard output, or a file that appears whole. */
#ifndef CLI_DESTINATION_H
#define CLI_DESTINATION_H

#include "command.h"

#include <limits.h>
#include <rung/output.h>

struct destination {
    FILE *stream;
    struct rung_output *file; /* NULL for standard output */
    const char *path;
};

/* NULL and "-" are standard output. Refuses to replace the first operand. */
bool destination_open(struct destination *destination, const char *path,
                      const struct arguments *arguments, struct rung_error *error);

/* What the first operand is, such as "topology". */
const char *operand_role(const struct arguments *arguments);

struct file_key {
    char text[NAME_MAX + 64];
};

/* Equal for the paths of one pipe or regular file, which need not exist yet. Otherwise empty. */
struct file_key file_key_of(const char *path);

/* Whether two paths lead to standard output or to one regular file, which need not exist yet. */
bool is_same_destination(const char *one, const char *other);

/* Commits the file if `written`; otherwise adds the file's name to the writer's error. */
bool destination_complete(struct destination *destination, bool written, struct rung_error *error);

/* Discards a file that was not completed. Accepts a destination that is all zero. */
void destination_finish(struct destination *destination);

#endif
