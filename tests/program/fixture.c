#include "fixture.h"

#include <sys/stat.h>

struct path built(const char *name)
{
    struct path path;
    (void)snprintf(path.text, sizeof path.text, "%s/%s", getenv("RUNG_BUILD"), name);
    return path;
}

static void write_chip(void)
{
    char text[sizeof(struct path) + 512];
    (void)snprintf(text, sizeof text,
                   "plugins: '%s'\n"
                   "params: {cores: 1, capacity: 20}\n"
                   "units:\n"
                   "  program: {type: cpu.scheduler}\n"
                   "  core[c < cores]: {type: test.core}\n"
                   "links:\n"
                   "  - link: core[c].threads <-> program.cores[c]\n"
                   "    latency: %d\n"
                   "    capacity: capacity\n",
                   built("tests/program/plain-core.so").text, LATENCY);
    write_file("chip.yaml", text);
}

void use_chip(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_checked_fixture(tests, write_chip, NULL);
}

void assert_status(struct process process, int status)
{
    ck_assert_msg(process.status == status, "status %d: %.1000s%.1000s", process.status,
                  process.err, process.out);
    process_finish(&process);
}

int64_t figure(const char *path)
{
    json_t *result = read_result("result.json");
    int64_t value = json_integer_value(member_at(result, path));
    json_decref(result);
    return value;
}

struct path digest(void)
{
    struct path digest;
    json_t *result = read_result("result.json");
    (void)snprintf(digest.text, sizeof digest.text, "%s",
                   json_string_value(member_at(result, "digest")));
    json_decref(result);
    return digest;
}

char *read_bytes(const char *path, size_t *size)
{
    struct stat status;
    ck_assert_int_eq(stat(path, &status), 0);
    *size = (size_t)status.st_size;
    return read_file(path);
}
