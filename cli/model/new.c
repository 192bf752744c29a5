/* `rung new`: a folder with a working unit, its topology, its test and their build. */
#include "new.h"

#include "common/command.h"

#include <errno.h>
#include <rung/output.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    NAME_LENGTH_MAX = 40
};

struct path {
    char text[2 * NAME_LENGTH_MAX + 32];
};

/* The name becomes a struct's tag, so it can be no keyword, macro or other tag of the unit's file.
 */
static const char taken_names[] =
    " alignas alignof asm auto bool break case char const constexpr continue default do double"
    " else enum extern false float for getter goto if inline int long nullptr register restrict"
    " return short signed sizeof static static_assert stderr stdin stdout struct switch "
    "thread_local"
    " token true typedef typeof union unsigned void volatile while ";

static const char *name_fault(const char *name)
{
    size_t length = strlen(name);
    if (name[0] < 'a' || name[0] > 'z' ||
        strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789_") != length)
        return "use a small letter, then small letters, digits and '_'";
    if (length > NAME_LENGTH_MAX)
        return "it is too long";
    char word[NAME_LENGTH_MAX + 3];
    (void)snprintf(word, sizeof word, " %s ", name);
    if (strstr(taken_names, word) || strncmp(name, "rung_", strlen("rung_")) == 0)
        return "C or Rung already uses it";
    return NULL;
}

static struct path path_of(const struct blueprint *blueprint, const char *name)
{
    struct path path;
    const char *mark = strchr(blueprint->name, NAME_MARK);
    if (mark)
        (void)snprintf(path.text, sizeof path.text, "%s/%.*s%s%s", name,
                       (int)(mark - blueprint->name), blueprint->name, name, mark + 1);
    else
        (void)snprintf(path.text, sizeof path.text, "%s/%s", name, blueprint->name);
    return path;
}

static bool write_blueprint(const struct blueprint *blueprint, const char *name,
                            struct rung_error *error)
{
    struct rung_output *output = rung_output_open(path_of(blueprint, name).text, error);
    if (!output)
        return false;
    FILE *file = rung_output_stream(output);
    for (const char *at = blueprint->text; *at; at++)
        (void)(*at == NAME_MARK ? fputs(name, file) : fputc(*at, file));
    bool done = rung_output_commit(output, error);
    rung_output_destroy(output);
    return done;
}

static void remove_project(const char *name)
{
    for (const struct blueprint *blueprint = blueprints; blueprint->name; blueprint++)
        (void)unlink(path_of(blueprint, name).text);
    (void)rmdir(name);
}

static bool create_project(const struct arguments *arguments, struct rung_error *error)
{
    const char *name = arguments->operands[0];
    const char *fault = name_fault(name);
    if (fault)
        return usage_error(arguments, error, "'%s' cannot name a unit: %s", name, fault);
    if (mkdir(name, 0777) != 0)
        return usage_error(arguments, error, "cannot make the folder '%s': %s", name,
                           strerror(errno));
    for (const struct blueprint *blueprint = blueprints; blueprint->name; blueprint++) {
        if (!write_blueprint(blueprint, name, error)) {
            remove_project(name);
            return false;
        }
    }
    return true;
}

static enum status start_project(const struct arguments *arguments)
{
    struct rung_error error = {0};
    if (!create_project(arguments, &error))
        return report_error(&error);
    const char *name = arguments->operands[0];
    for (const struct blueprint *blueprint = blueprints; blueprint->name; blueprint++)
        printf("Wrote %s\n", path_of(blueprint, name).text);
    printf("\nTo build, test and run it:\n"
           "  cd %s\n  meson setup build\n  meson test -C build\n  rung run %s.yaml\n",
           name, name);
    return STATUS_DONE;
}

const struct command new_command = {
    .name = "new",
    .doc = "Start a folder with a working unit, topology and test",
    .operands = "NAME",
    .operands_min = 1,
    .operands_max = 1,
    .run = start_project,
};
