/*
 * cli/ is the `rung` command, a client of the public headers alone. A subcommand is one file that
 * defines a `struct command`, and a line in commands.c. Its table of options drives both parsing
 * and --help.
 */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include <rung/internal/ranks.h>
#include <stdio.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

enum status {
    STATUS_DONE = 0,
    STATUS_FAILED = 1,
    STATUS_BAD_INPUT = 2,
    STATUS_DEADLOCK = 3,
    STATUS_INTERRUPTED = 130,
};

enum option_kind {
    OPTION_FLAG,
    OPTION_NUMBER, /* whole, from `min` to `max` */
    OPTION_CHOICE, /* one of the words of `choice`; the value is its position */
    OPTION_TEXT,
    OPTION_FILE,
    OPTION_LIST, /* text that may be given many times; of the other kinds the last one counts */
};

struct option_row {
    const char *name; /* with its dashes */
    enum option_kind kind;
    const char *placeholder; /* for the value in --help; NULL for a flag */
    const char *doc;
    const char *letter; /* a short name such as "-o", or NULL */
    uint64_t min, max;
    uint64_t preset;                 /* a number's or a choice's value when it is not given */
    const char *(*choice)(unsigned); /* NULL past the last word */
};

/* The preset of a choice that has no default among its words. */
#define NO_PRESET UINT64_MAX

/* A command's product goes to -o. --json is for programs what the command prints for people. */
/* clang-format off */
#define OUTPUT_OPTION \
    {"--output", OPTION_FILE, "FILE", "Write to FILE, not to standard output", .letter = "-o"}
#define JSON_OPTION(what) \
    {"--json", OPTION_FILE, "FILE", .doc = "Write " what " as JSON; - for standard output"}
/* clang-format on */

struct option_value {
    bool given;
    uint64_t number;
    const char *text;  /* NULL unless given */
    const char **list; /* of an OPTION_LIST: ended by NULL, or NULL unless given */
};

struct arguments {
    const struct command *command;
    char title[64];              /* such as "rung run" */
    bool wants_help;             /* if so, the rest may be incomplete */
    struct option_value *values; /* in the order of the command's options */
    const char **operands;       /* ended by NULL */
    size_t operand_count;
    const char *const *program; /* what follows `--`, ended by NULL; or NULL */
    struct rung_ranks *ranks;   /* under a launcher, if the command spans ranks; else NULL */
};

/* Has `run`, `subcommands` or both. */
struct command {
    const char *name;
    const char *doc;
    const char *operands; /* as --help shows them */
    size_t operands_min, operands_max;
    bool takes_program; /* after its operands and `--` */
    bool spans_ranks; /* it runs on every rank, and rank 0 gives the status; else on rank 0 alone */
    const struct option_row *options;
    size_t option_count;
    enum status (*run)(const struct arguments *arguments);
    const struct command *const *subcommands; /* ended by NULL */
};

extern const struct command root_command;
extern const struct command record_command, resume_command, verify_command;
extern const struct command run_command, check_command, describe_command, expand_command;
extern const struct command graph_command, topologies_command, new_command;
extern const struct command sweep_command, generate_command, import_command;
extern const struct command report_command;
extern const struct command bench_command, compare_command, help_command;

/* Reads `words`, which end with NULL, from `root` down. Call arguments_finish() in any case. */
bool arguments_parse(struct arguments *arguments, const struct command *root,
                     const char *const *words, struct rung_error *error);
void arguments_finish(struct arguments *arguments);

bool has_option(const struct command *command, const char *name);

/* One that was not given, if the command has no such option. */
struct option_value option_named(const struct arguments *arguments, const char *name);

/* Prints the help of the command that `arguments` name. */
void print_help(const struct arguments *arguments, FILE *file);

/* The manual page, and the script that completes commands in bash, from every command's table. */
void print_man_page(void);
void print_bash_completion(void);

/* Sets an input error that starts with the command's title. Returns false. */
bool usage_error(const struct arguments *arguments, struct rung_error *error, const char *format,
                 ...) RUNG_PRINTF(3, 4);

/* Sets the failure "cannot ACTION: CAUSE", where `cause` is an errno. Returns false. */
bool host_error(struct rung_error *error, const char *action, int cause);

/* Commands print without checking each call; this fails if any did. main() calls it last. */
bool flush_standard_output(struct rung_error *error);

/* Prints the error on standard error, and returns the status for its kind. */
enum status report_error(const struct rung_error *error);

/* The same for an error that every rank has, as after rung_ranks_agree(): only rank 0 prints. */
enum status report_error_once(const struct rung_ranks *ranks, const struct rung_error *error);

#endif
