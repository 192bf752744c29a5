/* Programs under QEMU. */
#include "fixture.h"

#include <elf.h>
#include <errno.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define SUBJECT built("tests/program/subject").text
#define GUEST(name) built("workloads/guests/" name).text

enum {
    BASE = 0x400000,
    ENTRY = BASE + sizeof(Elf64_Ehdr) + sizeof(Elf64_Phdr),
    ROUNDS = 50000,
};

static void write_elf(uint16_t machine, const char *code, size_t size)
{
    struct {
        Elf64_Ehdr header;
        Elf64_Phdr segment;
        char code[64];
    } file = {
        .header = {.e_ident = {0x7f, 'E', 'L', 'F', ELFCLASS64, ELFDATA2LSB, EV_CURRENT},
                   .e_type = ET_EXEC,
                   .e_machine = machine,
                   .e_version = EV_CURRENT,
                   .e_entry = ENTRY,
                   .e_phoff = sizeof(Elf64_Ehdr),
                   .e_ehsize = sizeof(Elf64_Ehdr),
                   .e_phentsize = sizeof(Elf64_Phdr),
                   .e_phnum = 1},
        .segment = {PT_LOAD, PF_R | PF_X, 0, BASE, BASE, sizeof file, sizeof file, 4096},
    };
    memcpy(file.code, code, size);
    write_executable("loop", &file, sizeof file);
}

/* Each loads from BASE in a loop of three instructions, and exits with status 9. */
static const struct {
    uint16_t machine;
    const char *code;
    size_t size;
    int loop_offset;
} loops[] = {
    {EM_X86_64,
     BYTES("\xb9\x50\xc3\0\0" /* mov ecx, 50000 */
           "\xbe\0\0\x40\0"   /* mov esi, BASE */
           "\x8b\x06"         /* mov eax, [rsi] */
           "\xff\xc9"         /* dec ecx */
           "\x75\xfa"         /* jne */
           "\xbf\x09\0\0\0"   /* mov edi, 9 */
           "\xb8\xe7\0\0\0"   /* mov eax, exit_group */
           "\x0f\x05"),       /* syscall */
     10},
    {EM_AARCH64,
     BYTES("\x01\x6a\x98\xd2"   /* mov x1, 50000 */
           "\x02\x08\xa0\xd2"   /* mov x2, BASE */
           "\x43\x00\x40\xf9"   /* ldr x3, [x2] */
           "\x21\x04\x00\xf1"   /* subs x1, x1, 1 */
           "\xc1\xff\xff\x54"   /* b.ne */
           "\x20\x01\x80\xd2"   /* mov x0, 9 */
           "\xc8\x0b\x80\xd2"   /* mov x8, exit_group */
           "\x01\x00\x00\xd4"), /* svc */
     8},
};

START_TEST(a_loop_is_seen_exactly_live_and_recorded)
{
    write_elf(loops[_i].machine, loops[_i].code, loops[_i].size);
    struct process run = RUNG("record", "-o", "a.rung", "--", "./loop");
    ck_assert_str_eq(run.err,
                     "rung: recorded 150,005 instructions of 1 thread; 0 had no decoding rule\n"
                     "rung: the program exited with status 9\n");
    assert_status(run, 0);
    assert_status(RUNG("record", "-o", "trace", "--format", "champsim", "--", "./loop"), 0);
    for (int source = 0; source < 3; source++) {
        const char *const words[] = {"./loop", "a.rung", "trace"};
        assert_status(RUN_CHIP(source ? "--workload" : "--", words[source]), 0);
        ck_assert_int_eq(OF_CORES("instructions"), 3 * ROUNDS + 5);
        ck_assert_int_eq(OF_CORES("address_sum"), (int64_t)ROUNDS * (BASE % MODULUS));
        ck_assert_int_eq(OF_CORES("target_sum"),
                         (int64_t)(ROUNDS - 1) * ((ENTRY + loops[_i].loop_offset) % MODULUS));
        ck_assert_int_eq(OF_SCHEDULER("exit_status"), source < 2 ? 9 : 0);
    }
}
END_TEST

START_TEST(arguments_and_output_are_the_programs_own)
{
    struct process run = RUN_CHIP("--", SUBJECT, "a b", "", "'\"\\", "${x}", "--help", "é\n");
    assert_contains(run.out, "[a b][]['\"\\][${x}][--help][é\n]");
    ck_assert_str_eq(run.err, "rung: the program exited with status 7\n");
    assert_status(run, 0);
}
END_TEST

START_TEST(a_thread_that_sleeps_in_the_host_stalls_nobody)
{
    assert_status(RUN_CHIP("--set", _i ? "cores=2" : "cores=1", "--", SUBJECT, "block"), 0);
    ck_assert_int_eq(OF_SCHEDULER("threads"), 2);
    ck_assert_int_eq(OF_SCHEDULER("exit_status"), 0);
    ck_assert_int_gt(OF_CORES("accesses"), 3 * 200000);
}
END_TEST

/* Four threads spend nearly all their time inside one lock, so cores cannot help them. */
START_TEST(a_lock_keeps_threads_apart)
{
    assert_status(
        RUNG("record", "-o", "a.rung", "--roi", "--", GUEST("locks"), "4", "20", "1", "2000", "1"),
        0);
    assert_status(RUN_CHIP("--workload", "a.rung", "--set", "cores=4"), 0);
    ck_assert_int_gt(OF_CORES("finished_at"), OF_CORES("instructions") * 9 / 10);
}
END_TEST

START_TEST(recorded_transactions_overlap_and_repeat)
{
    struct process run =
        RUNG("record", "-o", "a.rung", "--roi", "--", GUEST("oltp"), "4", "25", "50");
    ck_assert_str_eq(run.out, "100 transactions, and the books balance\n");
    assert_status(run, 0);
    assert_status(RUN_CHIP("--workload", "a.rung", "--set", "cores=4", "--threads", "1"), 0);
    ck_assert_int_gt(OF_SCHEDULER("waits"), 0);
    ck_assert_int_lt(OF_CORES("finished_at"), OF_CORES("instructions") * 3 / 4);
    ck_assert_int_lt(1000 * OF_SCHEDULER("generic"), OF_CORES("instructions"));
    struct path serial = digest();
    assert_status(RUN_CHIP("--workload", "a.rung", "--set", "cores=4", "--threads", "2"), 0);
    ck_assert_str_eq(serial.text, digest().text);
    assert_refused(RUNG("record", "-o", "b", "--format", "champsim", "--workload", "a.rung"), 2,
                   "a ChampSim trace holds one thread, and the program has more");
}
END_TEST

START_TEST(a_live_region_ends_and_the_program_finishes)
{
    struct process run =
        RUN_CHIP("--set", "cores=2", "--roi", "--", GUEST("stream"), "3", "30000", "2");
    assert_contains(run.out, "1440000 bytes moved\n");
    assert_status(run, 0);
    /* Three accesses for each element, or for each two with vectors, in each pass. */
    ck_assert_int_ge(OF_CORES("accesses"), 3 * 30000 * 2 / 2);
    ck_assert_int_lt(OF_CORES("accesses"), 3 * 30000 * 2 + 5000);
}
END_TEST

START_TEST(a_crash_is_told_and_its_result_kept)
{
    ck_assert_int_eq(setrlimit(RLIMIT_CORE, &(struct rlimit){0}), 0);
    struct process run = RUN_CHIP("--", SUBJECT, "crash");
    assert_contains(run.err, "rung: the program was killed by signal 11 (Segmentation fault)\n");
    assert_status(run, 1);
    ck_assert_int_eq(OF_SCHEDULER("signal"), SIGSEGV);
}
END_TEST

enum victim {
    HITS_RUNG = 1,
    HITS_GUEST = 2,
};

static const struct {
    const char *command, *option, *mode;
    int victims, signal, status;
} endings[] = {
    {"run", "--seed=1", "spin", HITS_GUEST, SIGKILL, 1},
    {"record", "--format=rung", "sleep", HITS_GUEST, SIGKILL, 1},
    {"run", "--seed=1", "sleep", HITS_RUNG, SIGTERM, 130},
    {"record", "--format=rung", "spin", HITS_RUNG, SIGTERM, 130},
    {"run", "--seed=1", "spin", HITS_RUNG, SIGKILL, -SIGKILL},
    {"run", "--roi", "spin", HITS_RUNG, SIGINT, 130},
    {"run", "--roi", "after", HITS_RUNG, SIGINT, 130},
    {"record", "--roi", "after", HITS_RUNG, SIGINT, 130},
    {"run", "--seed=1", "spin", HITS_RUNG | HITS_GUEST, SIGTERM, 130},
    {"run", "--roi", "sleep", HITS_RUNG | HITS_GUEST, SIGTERM, 130},
};

START_TEST(no_process_is_left_behind)
{
    ck_assert_int_eq(prctl(PR_SET_CHILD_SUBREAPER, 1), 0);
    bool records = strcmp(endings[_i].command, "record") == 0;
    struct process run =
        start_rung((struct redirection){0},
                   WORDS(endings[_i].command, records ? "--output=a.rung" : "chip.yaml",
                         endings[_i].option, "--", SUBJECT, endings[_i].mode));
    pid_t guest = await_guest(run.id);
    if (endings[_i].victims & HITS_RUNG)
        ck_assert_int_eq(kill(run.id, endings[_i].signal), 0);
    if (endings[_i].victims & HITS_GUEST)
        kill(guest, endings[_i].signal);
    run = process_complete(run);
    if (endings[_i].victims == HITS_GUEST)
        assert_contains(run.err, "rung: the program was killed by signal 9 (Killed)\n");
    assert_status(run, endings[_i].status);
    /* An orphan comes to this process. Any other guest has been reaped. */
    ck_assert_int_eq(waitpid(guest, NULL, 0), endings[_i].status < 0 ? guest : -1);
    if (records)
        assert_status(RUN_CHIP("--workload", "a.rung", "--instructions", "1000"), 0);
}
END_TEST

START_TEST(a_limit_ends_an_endless_program)
{
    assert_status(
        RUN_CHIP("--fast-forward", "1e6", "--instructions", "5000", "--", SUBJECT, "spin"), 0);
    ck_assert_int_lt(OF_CORES("instructions"), 5000 + 32);
    ck_assert_int_ge(OF_CORES("instructions"), 5000);
    ck_assert(kill(await_guest(0), 0) != 0 && errno == ESRCH);
}
END_TEST

START_TEST(what_cannot_run_is_named)
{
    assert_refused(RUN_CHIP("--", "no-such-program"), 2,
                   "cannot run no-such-program: No such file or directory");
    assert_refused(RUN_CHIP("--", "./chip.yaml"), 2, "cannot run ./chip.yaml: Permission denied");
    write_executable("script", BYTES("#!/no/sh\n"));
    assert_refused(RUN_CHIP("--", "./script"), 2,
                   "cannot run /no/sh, the interpreter of ./script: No such file or directory");
    write_executable("script", BYTES("#!./script\n"));
    assert_refused(
        RUN_CHIP("--", "./script"), 2,
        "cannot run ./script, the interpreter of ./script: Too many levels of symbolic links");
    write_executable("script", BYTES("#! \n"));
    assert_refused(RUN_CHIP("--", "./script"), 2, "./script is not a Linux program");
    write_elf(EM_RISCV, BYTES(""));
    assert_refused(RUN_CHIP("--", "./loop"), 2,
                   "./loop is for another architecture (ELF machine 243); Rung runs x86-64 and "
                   "AArch64 programs");
    write_elf(EM_X86_64, BYTES(""));
    ck_assert_int_eq(truncate("loop", sizeof(Elf64_Ehdr)), 0);
    struct process run = RUNG("record", "-o", "a.rung", "--", "./loop");
    assert_contains(run.err, "QEMU could not load ./loop");
    assert_status(run, 2);

    ck_assert_int_eq(setenv("PATH", ".", 1), 0);
    assert_refused(RUN_CHIP("--", "./loop"), 2,
                   "cannot run ./loop: qemu-x86_64 is not on the PATH; install qemu-user");
    write_executable("qemu-x86_64",
                     BYTES("#!/bin/sh\n[ \"$1\" = --version ] && echo qemu version 99.0\n"));
    run = RUNG("record", "-o", "a.rung", "--", "./loop");
    assert_contains(run.err,
                    "/qemu-x86_64 (qemu version 99.0) did not load Rung's plug-in, which needs "
                    "version 1 of the plug-in API, as Debian's QEMU 7.2 has it\n");
    assert_status(run, 2);
    ck_assert_int_ne(access("a.rung", F_OK), 0);
}
END_TEST

void add_tests(TCase *tests)
{
    use_chip(tests);
    tcase_add_loop_test(tests, a_loop_is_seen_exactly_live_and_recorded, 0, LENGTH(loops));
    tcase_add_test(tests, arguments_and_output_are_the_programs_own);
    tcase_add_loop_test(tests, a_thread_that_sleeps_in_the_host_stalls_nobody, 0, 2);
    tcase_add_test(tests, a_lock_keeps_threads_apart);
    tcase_add_test(tests, recorded_transactions_overlap_and_repeat);
    tcase_add_test(tests, a_live_region_ends_and_the_program_finishes);
    tcase_add_test(tests, a_crash_is_told_and_its_result_kept);
    tcase_add_loop_test(tests, no_process_is_left_behind, 0, LENGTH(endings));
    tcase_add_test(tests, a_limit_ends_an_endless_program);
    tcase_add_test(tests, what_cannot_run_is_named);
}
