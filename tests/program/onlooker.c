/* Programs under a QEMU whose system calls the plug-in cannot change. */
#include "fixture.h"

#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/utsname.h>
#include <unistd.h>

#define SUBJECT built("tests/program/subject").text
#define LOCKS built("workloads/guests/locks").text

static int open_on_path(const char *name)
{
    const char *folder = getenv("PATH");
    ck_assert_ptr_nonnull(folder);
    for (;; folder++) {
        char path[PATH_MAX];
        int length = (int)strcspn(folder, ":");
        (void)snprintf(path, sizeof path, "%.*s/%s", length, folder, name);
        int descriptor = open(path, O_RDONLY | O_CLOEXEC);
        folder += length;
        if (descriptor >= 0 || !*folder)
            return descriptor;
    }
}

/* Leaves on the PATH only a copy of QEMU that does not export the symbol, and loads the library. */
static void use_changed_qemu(const char *symbol, const char *library)
{
    struct utsname host;
    char name[sizeof host.machine + 8];
    ck_assert_int_eq(uname(&host), 0);
    (void)snprintf(name, sizeof name, "qemu-%s", host.machine);
    int descriptor = open_on_path(name);
    ck_assert_int_ge(descriptor, 0);
    size_t size = (size_t)lseek(descriptor, 0, SEEK_END);
    char *bytes = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE, descriptor, 0);
    ck_assert_ptr_ne(bytes, MAP_FAILED);
    char *found = memmem(bytes, size, symbol, strlen(symbol) + 1);
    if (found)
        *found = 'n';
    write_executable("copy", bytes, size);
    munmap(bytes, size);
    close(descriptor);
    static const char script[] =
        "#!/bin/sh\nLD_PRELOAD=$LIBRARY exec ./copy -U LD_PRELOAD \"$@\"\n";
    write_executable(name, script, strlen(script));
    ck_assert_int_eq(setenv("LIBRARY", library, 1), 0);
    ck_assert_int_eq(setenv("PATH", ".", 1), 0);
}

static void use_other_qemu(void)
{
    use_changed_qemu("do_syscall", "");
}

static void assert_warned_once(struct process run)
{
    assert_contains(run.err, "rung: warning: the program sees the host's time and CPUs, and what "
                             "it starts with exec is not simulated: Rung cannot change the system "
                             "calls of /");
    ck_assert_ptr_null(strstr(strstr(run.err, "warning") + 1, "warning"));
    assert_status(run, 0);
}

START_TEST(a_thread_that_sleeps_in_the_host_stalls_nobody)
{
    use_other_qemu();
    assert_warned_once(RUN_CHIP("--", SUBJECT, "block"));
    ck_assert_int_eq(OF_SCHEDULER("saw_host"), 1);
    ck_assert_int_eq(OF_SCHEDULER("threads"), 2);
    ck_assert_int_eq(OF_SCHEDULER("exit_status"), 0);
    ck_assert_int_gt(OF_CORES("accesses"), 3 * 200000);
}
END_TEST

/* Four threads spend nearly all their time inside one lock, so cores cannot help them. */
START_TEST(a_recorded_region_keeps_its_order_and_its_origin)
{
    use_other_qemu();
    assert_warned_once(
        RUNG("record", "-o", "a.rung", "--roi", "--", LOCKS, "4", "20", "1", "2000", "1"));
    struct process replay = RUN_CHIP("--workload", "a.rung", "--set", "cores=4");
    ck_assert_str_eq(replay.err, "rung: warning: a recorded program saw its host's time and CPUs, "
                                 "and what it started with exec is not in the recording\n");
    assert_status(replay, 0);
    ck_assert_int_eq(OF_SCHEDULER("saw_host"), 1);
    ck_assert_int_gt(OF_CORES("instructions"), 4 * 20 * 2000);
    ck_assert_int_gt(OF_CORES("finished_at"), OF_CORES("instructions") * 9 / 10);
}
END_TEST

/* The first exec fails, and the shell's child goes on. */
START_TEST(a_pipeline_ends_with_the_hosts_time_and_cpus)
{
    cpu_set_t cpus;
    ck_assert_int_eq(sched_getaffinity(0, sizeof cpus, &cpus), 0);
    char expected[32];
    (void)snprintf(expected, sizeof expected, "<%d>\n", CPU_COUNT(&cpus));
    write_executable("script", BYTES("#!/bin/sh\nPATH=/usr/bin:/bin\n/no/such; sleep 0.1\n"
                                     "nproc | { read -r line; echo \"<$line>\"; }\n"
                                     "exec sh -c 'exit 3'\n"));
    use_other_qemu();
    struct process run = RUN_CHIP("--set", "cores=3", "--threads", "1", "--", "./script");
    assert_contains(run.out, expected);
    assert_warned_once(run);
    ck_assert_int_eq(OF_SCHEDULER("forks"), 4);
    ck_assert_int_eq(OF_SCHEDULER("execs"), 0);
    ck_assert_int_eq(OF_SCHEDULER("sleeps"), 0);
    ck_assert_int_eq(OF_SCHEDULER("exit_status"), 3);
}
END_TEST

START_TEST(a_symbol_with_another_meaning_is_not_used)
{
    use_changed_qemu("page_check_range", built("tests/program/later-qemu.so").text);
    struct process run = RUN_CHIP("--", SUBJECT, "word");
    assert_contains(run.out, "[word]");
    ck_assert_ptr_null(strstr(run.err, "LD_PRELOAD"));
    assert_warned_once(run);
}
END_TEST

void add_tests(TCase *tests)
{
    use_chip(tests);
    tcase_add_test(tests, a_thread_that_sleeps_in_the_host_stalls_nobody);
    tcase_add_test(tests, a_recorded_region_keeps_its_order_and_its_origin);
    tcase_add_test(tests, a_pipeline_ends_with_the_hosts_time_and_cpus);
    tcase_add_test(tests, a_symbol_with_another_meaning_is_not_used);
}
