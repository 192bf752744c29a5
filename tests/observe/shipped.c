/* Every shipped topology passes `rung verify` at each size that tests/small-topologies.txt gives.
 */
#include "support/command.h"
#include "support/suite.h"

#include <glob.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum {
    LINE_BYTES_MAX = 1024,
    SETTINGS_MAX = 15
};

static void source_path(char path[PATH_MAX], const char *folder, const char *name)
{
    const char *source = getenv("RUNG_SOURCE");
    (void)snprintf(path, PATH_MAX, "%s/%s/%s", source ? source : ".", folder, name);
}

/* False past the last line. */
static bool read_line(int number, char line[LINE_BYTES_MAX])
{
    char path[PATH_MAX];
    source_path(path, "tests", "small-topologies.txt");
    FILE *list = fopen(path, "re");
    while (list && number >= 0 && fgets(line, LINE_BYTES_MAX, list))
        number -= line[0] != '#' && line[0] != '\n';
    if (list)
        (void)fclose(list);
    return number < 0;
}

static bool is_listed(const char *name)
{
    char line[LINE_BYTES_MAX];
    for (int number = 0; read_line(number, line); number++) {
        line[strcspn(line, " \n")] = '\0';
        if (strcmp(line, name) == 0)
            return true;
    }
    return false;
}

START_TEST(each_topology_has_a_small_size)
{
    char pattern[PATH_MAX];
    source_path(pattern, "topologies", "*.yaml");
    glob_t found;
    ck_assert_int_eq(glob(pattern, 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        const char *name = strrchr(found.gl_pathv[i], '/') + 1;
        ck_assert_msg(is_listed(name), "give %s a line in tests/small-topologies.txt", name);
    }
    globfree(&found);
}
END_TEST

START_TEST(it_passes)
{
    char line[LINE_BYTES_MAX];
    ck_assert(read_line(_i, line));
    char *rest = NULL;
    char path[PATH_MAX];
    source_path(path, "topologies", strtok_r(line, " \n", &rest));
    const char *words[2 * SETTINGS_MAX + 3] = {"verify", path};
    size_t count = 2;
    for (const char *setting; (setting = strtok_r(NULL, " \n", &rest));) {
        ck_assert_uint_le(count, 2 * SETTINGS_MAX);
        words[count++] = "--set";
        words[count++] = setting;
    }
    struct process process = process_complete(start_rung((struct redirection){0}, words));
    ck_assert_msg(process.status == 0, "%.2000s%.1500s", process.out, process.err);
    assert_contains(process.out, "  unobserved  same");
    process_finish(&process);
}
END_TEST

void add_tests(TCase *tests)
{
    char line[LINE_BYTES_MAX];
    int count = 0;
    while (read_line(count, line))
        count++;
    use_temporary_folders(tests);
    tcase_add_test(tests, each_topology_has_a_small_size);
    tcase_add_loop_test(tests, it_passes, 0, count);
}
