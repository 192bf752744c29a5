/* `rung topologies`: the shipped topologies, which every command finds by name. */
#include "common/command.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <rung/internal/host.h>
#include <rung/topology.h>
#include <stdlib.h>
#include <string.h>

#define ENDING ".yaml"

static const struct option_row options[] = {
    {"--folder", OPTION_FLAG, .doc = "Print only the folder that holds them"},
};

static int is_topology(const struct dirent *entry)
{
    const char *dot = strrchr(entry->d_name, '.');
    return dot && strcmp(dot, ENDING) == 0;
}

static int name_length(const struct dirent *entry)
{
    return (int)(strlen(entry->d_name) - strlen(ENDING));
}

/* A topology's first line is a comment that says what it is. */
static void print_topology(const char *folder, const struct dirent *entry, int width)
{
    char path[PATH_MAX + NAME_MAX + 2], line[256] = "";
    (void)snprintf(path, sizeof path, "%s/%s", folder, entry->d_name);
    FILE *file = fopen(path, "re");
    bool has_comment = file && fgets(line, sizeof line, file) && strncmp(line, "# ", 2) == 0;
    if (file)
        (void)fclose(file);
    const char *comment = has_comment ? line + 2 : "";
    printf("%-*.*s  %.*s\n", width, name_length(entry), entry->d_name, (int)strcspn(comment, "\n"),
           comment);
}

static bool print_list(const char *folder, struct rung_error *error)
{
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, is_topology, alphasort);
    if (count < 0)
        return host_error(error, "list the shipped topologies", errno);
    int width = 0;
    for (int i = 0; i < count; i++)
        width = name_length(entries[i]) > width ? name_length(entries[i]) : width;
    for (int i = 0; i < count; i++) {
        print_topology(folder, entries[i], width);
        free(entries[i]);
    }
    free(entries);
    return true;
}

static enum status topologies(const struct arguments *arguments)
{
    char folder[PATH_MAX];
    struct rung_error error = {0};
    if (!rung_shipped_folder(folder, sizeof folder))
        host_error(&error, "find the shipped topologies", ENOENT);
    else if (arguments->values[0].given)
        printf("%s\n", folder);
    else
        print_list(folder, &error);
    return error.kind == RUNG_ERROR_NONE ? STATUS_DONE : report_error(&error);
}

const struct command topologies_command = {
    .name = "topologies",
    .doc = "List the shipped topologies, which are found by name",
    .options = options,
    .option_count = COUNT_OF(options),
    .run = topologies,
};
