#include "fixture.h"

#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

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

void write_executable(const char *path, const void *bytes, size_t size)
{
    write_bytes(path, bytes, size);
    ck_assert_int_eq(chmod(path, 0755), 0);
}

pid_t await_guest(pid_t rung)
{
    while (access("pid", F_OK) != 0) {
        siginfo_t news = {0};
        waitid(P_PID, (id_t)rung, &news, WEXITED | WNOHANG | WNOWAIT);
        ck_assert_msg(!news.si_pid || access("pid", F_OK) == 0,
                      "rung ended before its guest began");
        usleep(2000);
    }
    char *text = read_file("pid");
    pid_t guest = (pid_t)strtol(text, NULL, 10);
    free(text);
    return guest;
}
