#include "cli/samples.h"

#include <limits.h>
#include <rung/registry.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define SCALER "units: {s: {type: test.scaler}}\n"

/* Makes the built plug-ins appear in lib/. */
static void set_up(void)
{
    char built[PATH_MAX];
    (void)snprintf(built, sizeof built, "%s/tests/plugin", getenv("RUNG_BUILD"));
    ck_assert_int_eq(symlink(built, "lib"), 0);
    write_file("scaler.yaml", SCALER);
}

static void assert_fails_with(struct process process, const char *start, const char *cause)
{
    ck_assert_int_eq(process.status, 2);
    ck_assert_msg(strncmp(process.err, start, strlen(start)) == 0, "%s", process.err);
    assert_contains(process.err, cause);
    process_finish(&process);
}

START_TEST(the_option_brings_types_and_extensions)
{
    assert_prints(RUNG("run", "scaler.yaml", "--plugin", "lib/scaler.so"), "scaled  14");
    assert_prints(RUNG("run", "scaler.yaml", "--plugin", "lib/scaler.so", "--plugin",
                       "lib/square.so", "--set", "s.by=square"),
                  "scaled  49");
    assert_prints(RUNG("describe", "test.scaler", "--plugin", "lib/scaler.so"), "Scales seven");
}

START_TEST(a_bare_name_is_in_the_working_folder)
{
    ck_assert_int_eq(symlink("lib/scaler.so", "here.so"), 0);
    assert_prints(RUNG("check", "scaler.yaml", "--plugin", "here.so"), "1  test.scaler");
    assert_refused(RUNG("check", "scaler.yaml", "--plugin", "libc.so.6"), 2,
                   "cannot load the plug-in 'libc.so.6': No such file or directory");
}

START_TEST(a_topology_names_plugins_from_its_own_folder)
{
    ck_assert_int_eq(mkdir("parts", 0700), 0);
    write_file("parts/part.yaml", "plugins: [../lib/scaler.so, ../lib/square.so]\n");
    write_file("top.yaml", "include: parts/part.yaml\nplugins: lib/scaler.so\n" SCALER);
    assert_prints(RUNG("run", "top.yaml", "--set", "s.by=square"), "scaled  49");
    assert_prints(RUNG("check", "top.yaml", "--plugin", "lib/scaler.so"), "1  test.scaler");
}

START_TEST(an_expanded_topology_keeps_its_plugins)
{
    ck_assert_int_eq(mkdir("away", 0700), 0);
    assert_prints(RUNG("expand", "scaler.yaml", "--plugin", "lib/scaler.so", "-o", "away/a.yaml"),
                  "");
    assert_prints(RUNG("run", "away/a.yaml"), "scaled  14");
}

START_TEST(a_misspelt_extension_gets_the_nearest_name)
{
    write_file("a.yaml", "plugins: lib/scaler.so\nunits: {s: {type: test.scaler, by: doubel}}\n");
    assert_fails_with(RUNG("check", "a.yaml"),
                      "a.yaml:2:36: ", "unknown scale 'doubel'; did you mean 'double'?");
}

static const struct {
    const char *path, *cause;
} refusals[] = {
    {"none.so", "No such file or directory"},
    {"lib", "it is not a plain file"},
    {"fifo.so", "it is not a plain file"},
    {"scaler.yaml", "it is not a shared library for this machine"},
    {"cut.so", "the file is cut short"},
    {"lib/empty.so", "it has no RUNG_UNIT or RUNG_EXTENSION"},
    {"lib/other-abi.so", "it was built for ABI 9999, but this Rung has ABI 1; build it again"},
    {"lib/later-call.so", "rung_call_of_a_later_release; was it built for another release"},
    {"lib/same-type.so", "there are two unit types named 'basic.sink'"},
    {"lib/same-extension.so", "there are two scale extensions named 'double'"},
};

static void copy_start(const char *from, const char *to)
{
    char bytes[5000];
    FILE *source = fopen(from, "rbe"), *copy = fopen(to, "wbe");
    ck_assert(source && copy);
    ck_assert_uint_eq(fwrite(bytes, 1, fread(bytes, 1, sizeof bytes, source), copy), sizeof bytes);
    ck_assert(fclose(source) == 0 && fclose(copy) == 0);
}

START_TEST(a_bad_plugin_is_refused_with_its_cause)
{
    ck_assert_int_eq(mkfifo("fifo.so", 0600), 0);
    copy_start("lib/scaler.so", "cut.so");
    char text[200];
    (void)snprintf(text, sizeof text, "cannot load the plug-in '%s': ", refusals[_i].path);
    assert_fails_with(
        RUNG("run", "scaler.yaml", "--plugin", "lib/scaler.so", "--plugin", refusals[_i].path),
        text, refusals[_i].cause);
    (void)snprintf(text, sizeof text, "plugins: [lib/scaler.so, %s]\n" SCALER, refusals[_i].path);
    write_file("a.yaml", text);
    assert_fails_with(RUNG("run", "a.yaml"), "a.yaml:1:26: cannot load the plug-in '",
                      refusals[_i].cause);
}

START_TEST(a_refused_plugin_leaves_nothing_behind)
{
    struct rung_error error = {0};
    struct rung_registry *registry = rung_registry_create(&error);
    ck_assert(rung_registry_load(registry, "lib/scaler.so", &error));
    ck_assert(!rung_registry_load(registry, "lib/same-extension.so", &error));
    ck_assert_ptr_null(rung_registry_find(registry, "test.other"));
    ck_assert_ptr_nonnull(rung_registry_find(registry, "test.scaler"));
    ck_assert_ptr_null(rung_registry_plugin_at(registry, 1));
    rung_registry_destroy(registry);
}

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_checked_fixture(tests, set_up, NULL);
    tcase_add_test(tests, the_option_brings_types_and_extensions);
    tcase_add_test(tests, a_bare_name_is_in_the_working_folder);
    tcase_add_test(tests, a_topology_names_plugins_from_its_own_folder);
    tcase_add_test(tests, an_expanded_topology_keeps_its_plugins);
    tcase_add_test(tests, a_misspelt_extension_gets_the_nearest_name);
    tcase_add_loop_test(tests, a_bad_plugin_is_refused_with_its_cause, 0,
                        sizeof refusals / sizeof refusals[0]);
    tcase_add_test(tests, a_refused_plugin_leaves_nothing_behind);
}
