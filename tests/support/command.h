/* Runs the built `rung` as a user would, in a folder of the test's own. Failures fail the test. */
#ifndef TESTS_SUPPORT_COMMAND_H
#define TESTS_SUPPORT_COMMAND_H

#include <rung/base.h>
#include <stdio.h>
#include <sys/types.h>

/*
 * Makes every test of the case start in a new, empty working folder, which is removed if the test
 * passes. Call it from add_tests().
 */
struct TCase;
void use_temporary_folders(struct TCase *tests);

void write_file(const char *path, const char *text);
char *read_file(const char *path); /* the caller frees it */
size_t count_files(const char *folder);
size_t lines_in(const char *path); /* 0 if there is no such file */
void await_lines(const char *path, size_t count);

/* Where a command's streams go. All zero captures both. */
struct redirection {
    const char *out, *err; /* paths, appended to */
};

struct process {
    pid_t id;
    FILE *out_file_, *err_file_;

    /* Once it has ended */
    int status; /* the exit status, or minus the signal that killed it */
    char *out, *err;
};

/* `words` follow the program's name and end with NULL. Standard input is empty. */
struct process start_rung(struct redirection redirection, const char *const *words);

/* The same for any program, by its path or its name; `line` starts with that. */
struct process start_program(struct redirection redirection, const char *const *line);

/* Waits for the end, and returns the process with its status and output. */
struct process process_complete(struct process process);
void process_finish(struct process *process);

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Runs to the end: `struct process run = RUNG("check", "a.yaml");`, then process_finish(&run). */
#define RUNG(...) process_complete(start_rung((struct redirection){0}, WORDS(__VA_ARGS__)))

void assert_contains(const char *text, const char *part);

/* Asserts the status, nothing on standard output, and this line on standard error; finishes. */
void assert_refused(struct process process, int status, const char *line);

#endif
