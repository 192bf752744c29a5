#include "support/command.h"

#include <check.h>
#include <dirent.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    WORDS_MAX = 64,
    OPEN_FOLDERS_MAX = 16,
    CANNOT_START = 127
};

/* Holds the folder's path, since a test may change its working folder. */
#define FOLDER_VARIABLE "RUNG_TEST_FOLDER"

static void enter_folder(void)
{
    const char *parent = getenv("TMPDIR");
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/rung-test-XXXXXX", parent && *parent ? parent : "/tmp");
    ck_assert_ptr_nonnull(mkdtemp(path));
    ck_assert_int_eq(chdir(path), 0);
    ck_assert_ptr_nonnull(getcwd(path, sizeof path));
    ck_assert_int_eq(setenv(FOLDER_VARIABLE, path, 1), 0);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

static void remove_folder(void)
{
    const char *path = getenv(FOLDER_VARIABLE);
    ck_assert_int_eq(chdir("/"), 0);
    ck_assert(path && nftw(path, remove_entry, OPEN_FOLDERS_MAX, FTW_DEPTH | FTW_PHYS) == 0);
}

void use_temporary_folders(TCase *tests)
{
    tcase_add_checked_fixture(tests, enter_folder, remove_folder);
}

void write_file(const char *path, const char *text)
{
    FILE *file = fopen(path, "we");
    ck_assert_msg(file, "cannot write %s", path);
    ck_assert_int_ge(fputs(text, file), 0);
    ck_assert_int_eq(fclose(file), 0);
}

static char *read_and_close(FILE *file)
{
    char *text = NULL;
    size_t size = 0;
    FILE *copy = open_memstream(&text, &size);
    ck_assert_ptr_nonnull(copy);
    rewind(file);
    char block[BUFSIZ];
    for (size_t got = 0; (got = fread(block, 1, sizeof block, file)) > 0;)
        (void)fwrite(block, 1, got, copy);
    ck_assert_int_eq(fclose(copy), 0);
    ck_assert_int_eq(fclose(file), 0);
    return text;
}

char *read_file(const char *path)
{
    FILE *file = fopen(path, "re");
    ck_assert_msg(file, "cannot read %s", path);
    return read_and_close(file);
}

size_t lines_in(const char *path)
{
    size_t count = 0;
    FILE *file = fopen(path, "r");
    for (int character; file && (character = fgetc(file)) != EOF;)
        count += character == '\n';
    if (file)
        (void)fclose(file);
    return count;
}

void await_lines(const char *path, size_t count)
{
    while (lines_in(path) < count)
        usleep(1000);
}

size_t count_files(const char *folder)
{
    DIR *listing = opendir(folder);
    ck_assert_msg(listing, "cannot list %s", folder);
    size_t count = 0;
    for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing))
        count += strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
    closedir(listing);
    return count;
}

static bool redirect(int stream, const char *path, FILE *capture)
{
    int flags = O_WRONLY | O_APPEND | O_CREAT | O_NOCTTY | O_CLOEXEC;
    return dup2(path ? open(path, flags, 0600) : fileno(capture), stream) == stream;
}

struct process start_rung(struct redirection redirection, const char *const *words)
{
    const char *build = getenv("RUNG_BUILD");
    ck_assert_msg(build, "RUNG_BUILD must name the build folder, as it does under `meson test`");
    char program[PATH_MAX];
    (void)snprintf(program, sizeof program, "%s/rung", build);
    const char *line[WORDS_MAX + 2] = {program};
    for (size_t i = 0; words[i]; i++) {
        ck_assert_uint_lt(i, WORDS_MAX);
        line[i + 1] = words[i];
    }
    return start_program(redirection, line);
}

struct process start_program(struct redirection redirection, const char *const *line)
{
    struct process process = {.out_file_ = tmpfile(), .err_file_ = tmpfile()};
    ck_assert(process.out_file_ && process.err_file_);
    process.id = fork();
    if (process.id == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL); /* an endless run must not outlive a failed test */
        if (dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO) == STDIN_FILENO &&
            redirect(STDOUT_FILENO, redirection.out, process.out_file_) &&
            redirect(STDERR_FILENO, redirection.err, process.err_file_))
            execvp(line[0], (char *const *)line);
        _exit(CANNOT_START);
    }
    ck_assert_int_gt(process.id, 0);
    return process;
}

struct process process_complete(struct process process)
{
    int status = 0;
    ck_assert_int_eq(waitpid(process.id, &status, 0), process.id);
    return (struct process){
        .status = WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status),
        .out = read_and_close(process.out_file_),
        .err = read_and_close(process.err_file_),
    };
}

void process_finish(struct process *process)
{
    free(process->out);
    free(process->err);
}

void assert_contains(const char *text, const char *part)
{
    ck_assert_msg(strstr(text, part), "expected \"%s\" in \"%.2000s\"", part, text);
}

void assert_refused(struct process process, int status, const char *line)
{
    size_t length = strlen(line);
    ck_assert_msg(strncmp(process.err, line, length) == 0 &&
                      strcmp(process.err + length, "\n") == 0,
                  "expected \"%s\", not \"%.2000s\"", line, process.err);
    ck_assert_int_eq(process.status, status);
    ck_assert_str_eq(process.out, "");
    process_finish(&process);
}
