/* The loop tests run with a named temporary file (0) and a nameless one (1). */
#include "base/output.h"
#include "support/command.h"
#include "support/suite.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

static struct rung_output *start(const char *path, bool nameless)
{
    struct rung_error error = {0};
    struct rung_output *output = rung_output_open_as(path, nameless, &error);
    ck_assert_msg(output, "%s", error.text);
    (void)fputs("new", rung_output_stream(output));
    return output;
}

static void commit(struct rung_output *output)
{
    struct rung_error error = {0};
    ck_assert_msg(rung_output_commit(output, &error), "%s", error.text);
    rung_output_destroy(output);
}

static void assert_holds(const char *path, const char *expected)
{
    char *text = read_file(path);
    ck_assert_str_eq(text, expected);
    free(text);
}

static mode_t mode_of(const char *path)
{
    struct stat status;
    ck_assert_int_eq(lstat(path, &status), 0);
    return status.st_mode;
}

static void assert_cannot_open(const char *path, const char *message)
{
    struct rung_error error = {0};
    ck_assert_ptr_null(rung_output_open(path, &error));
    ck_assert_int_eq(error.kind, RUNG_ERROR_INPUT);
    ck_assert_str_eq(error.text, message);
}

START_TEST(the_old_file_stays_until_the_commit)
{
    write_file("file", "old and longer");
    ck_assert_int_eq(chmod("file", 0640), 0);
    struct rung_output *output = start("file", _i);
    (void)fflush(rung_output_stream(output));
    assert_holds("file", "old and longer");
    commit(output);
    assert_holds("file", "new");
    ck_assert_uint_eq(mode_of("file"), S_IFREG | 0640);
    ck_assert_uint_eq(count_files("."), 1);
}
END_TEST

START_TEST(a_new_file_obeys_the_umask_and_may_have_the_longest_name)
{
    char name[256] = {0};
    memset(name, 'n', sizeof name - 1);
    umask(027);
    commit(start(name, _i));
    ck_assert_uint_eq(mode_of(name), S_IFREG | 0640);
}
END_TEST

START_TEST(discarding_leaves_nothing)
{
    rung_output_destroy(start("file", _i));
    ck_assert_uint_eq(count_files("."), 0);
    struct rung_output *output = start("file", _i);
    rung_output_abandon(output);
    ck_assert_uint_eq(count_files("."), 0);
    rung_output_destroy(output);
}
END_TEST

START_TEST(links_are_followed_and_kept)
{
    ck_assert_int_eq(mkdir("folder", 0700), 0);
    ck_assert_int_eq(symlink("folder/second", "first"), 0);
    ck_assert_int_eq(symlink("target", "folder/second"), 0);
    commit(start("first", _i));
    assert_holds("folder/target", "new");
    write_file("folder/target", "old");
    commit(start("first", _i));
    assert_holds("folder/target", "new");
    ck_assert(S_ISLNK(mode_of("first")) && S_ISLNK(mode_of("folder/second")));
}
END_TEST

START_TEST(a_change_of_folder_does_not_move_the_file)
{
    ck_assert_int_eq(mkdir("folder", 0700), 0);
    struct rung_output *output = start("file", _i);
    ck_assert_int_eq(chdir("folder"), 0);
    commit(output);
    assert_holds("../file", "new");
}
END_TEST

START_TEST(a_full_disk_keeps_the_old_file)
{
    write_file("file", "old");
    struct rung_output *output = start("file", _i);
    struct rlimit limit;
    ck_assert_int_eq(getrlimit(RLIMIT_FSIZE, &limit), 0);
    (void)signal(SIGXFSZ, SIG_IGN);
    int lowered = setrlimit(RLIMIT_FSIZE, &(struct rlimit){1, limit.rlim_max});
    struct rung_error error = {0};
    bool committed = rung_output_commit(output, &error);
    ck_assert(setrlimit(RLIMIT_FSIZE, &limit) == 0 && lowered == 0);
    rung_output_destroy(output);

    ck_assert(!committed);
    ck_assert_int_eq(error.kind, RUNG_ERROR_FAILED);
    ck_assert_str_eq(error.text, "file: cannot write: File too large");
    assert_holds("file", "old");
    ck_assert_uint_eq(count_files("."), 1);
}
END_TEST

START_TEST(a_fifo_is_written_in_place)
{
    ck_assert_int_eq(mkfifo("fifo", 0600), 0);
    int reader = open("fifo", O_RDONLY | O_NONBLOCK);
    commit(start("fifo", true));
    char text[8] = {0};
    ck_assert_int_eq(read(reader, text, sizeof text - 1), 3);
    ck_assert_str_eq(text, "new");
    ck_assert(S_ISFIFO(mode_of("fifo")));
    close(reader);
}
END_TEST

START_TEST(an_open_descriptor_is_appended_to)
{
    write_file("log", "old ");
    int descriptor = open("log", O_WRONLY | O_APPEND);
    char path[32];
    (void)snprintf(path, sizeof path, "/dev/fd/%d", descriptor);
    commit(start(path, true));
    assert_holds("log", "old new");
    close(descriptor);
}
END_TEST

START_TEST(bad_paths_fail_at_once)
{
    write_file("file", "old");
    ck_assert_int_eq(symlink("loop", "loop"), 0);
    assert_cannot_open("", ": cannot write: No such file or directory");
    assert_cannot_open("no/file", "no/file: cannot write: No such file or directory");
    assert_cannot_open("no/", "no/: cannot write: No such file or directory");
    assert_cannot_open("file/x", "file/x: cannot write: Not a directory");
    assert_cannot_open(".", ".: cannot write: Is a directory");
    assert_cannot_open("loop", "loop: cannot write: Too many levels of symbolic links");
    ck_assert_uint_eq(count_files("."), 2);
}
END_TEST

START_TEST(what_is_read_only_is_refused)
{
    enum {
        NOBODY = 65534
    };
    write_file("file", "old");
    ck_assert(chmod("file", 0444) == 0 && mkdir("folder", 0555) == 0 && chmod(".", 0777) == 0);
    bool is_root = getuid() == 0; /* who may write anything */
    ck_assert(!is_root || setresuid(NOBODY, NOBODY, 0) == 0);
    assert_cannot_open("file", "file: cannot write: Permission denied");
    assert_cannot_open("folder/file", "folder/file: cannot write: Permission denied");
    ck_assert(!is_root || setresuid(0, 0, 0) == 0);
}
END_TEST

static const char *const cells[][2] = {
    {"tile[1].l1", "tile[1].l1"},
    {"tile[1,2]", "\"tile[1,2]\""},
    {"größe", "größe"},
    {"", ""},
    {"a-b=c", "a-b=c"},
    {"=1+1", "'=1+1"},
    {"+1", "'+1"},
    {"-a", "'-a"},
    {"@SUM(A1)", "'@SUM(A1)"},
    {"  =1", "'  =1"},
    {"＝1＋1", "'＝1＋1"},
    {"\t=1", "\"'\t=1\""},
    {"a\t=1", "\"a\t=1\""},
    {"a;=1", "\"a;=1\""},
    {"a\n=1", "\"a\n=1\""},
    {"=f(\"a\")", "\"'=f(\"\"a\"\")\""},
};

START_TEST(text_stays_one_cell_and_no_formula)
{
    char written[64] = "";
    FILE *stream = fmemopen(written, sizeof written, "w");
    rung_output_csv_text(stream, cells[_i][0]);
    (void)fclose(stream);
    ck_assert_str_eq(written, cells[_i][1]);
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_loop_test(tests, the_old_file_stays_until_the_commit, 0, 2);
    tcase_add_loop_test(tests, a_new_file_obeys_the_umask_and_may_have_the_longest_name, 0, 2);
    tcase_add_loop_test(tests, discarding_leaves_nothing, 0, 2);
    tcase_add_loop_test(tests, links_are_followed_and_kept, 0, 2);
    tcase_add_loop_test(tests, a_change_of_folder_does_not_move_the_file, 0, 2);
    tcase_add_loop_test(tests, a_full_disk_keeps_the_old_file, 0, 2);
    tcase_add_test(tests, a_fifo_is_written_in_place);
    tcase_add_test(tests, an_open_descriptor_is_appended_to);
    tcase_add_test(tests, bad_paths_fail_at_once);
    tcase_add_loop_test(tests, text_stays_one_cell_and_no_formula, 0, sizeof cells / sizeof *cells);
    tcase_add_test(tests, what_is_read_only_is_refused);
}
