/* `rung help`, and every --help, from the commands' tables. */
#include "command.h"

#include <inttypes.h>
#include <string.h>

enum {
    DOC_COLUMN = 26,
    DEPTH_MAX = 4
};

static void pad_to_doc(int printed, FILE *file)
{
    (void)fprintf(file, "%*s", printed + 2 < DOC_COLUMN ? DOC_COLUMN - printed : 2, "");
}

static void print_choices(const struct option_row *option, FILE *file)
{
    pad_to_doc(0, file);
    for (unsigned i = 0; option->choice(i); i++)
        (void)fprintf(file, "%s%s%s", i ? ", " : "", option->choice(i),
                      i == option->preset ? " (default)" : "");
    (void)fputc('\n', file);
}

static void print_option(const struct option_row *option, FILE *file)
{
    int printed = fprintf(file, "  %s%s%s", option->letter ? option->letter : "",
                          option->letter ? ", " : "", option->name);
    if (option->placeholder)
        printed += fprintf(file, " %s", option->placeholder);
    pad_to_doc(printed, file);
    (void)fputs(option->doc, file);
    if (option->kind == OPTION_NUMBER && option->preset)
        (void)fprintf(file, " (default: %" PRIu64 ")", option->preset);
    (void)fputs(option->kind == OPTION_LIST ? " (repeatable)\n" : "\n", file);
    if (option->kind == OPTION_CHOICE)
        print_choices(option, file);
}

static void print_subcommands(const struct command *const *subcommands, FILE *file)
{
    (void)fputs("\nCommands:\n", file);
    for (; *subcommands; subcommands++) {
        const struct command *command = *subcommands;
        const char *operands = command->operands ? command->operands : "";
        pad_to_doc(fprintf(file, "  %s %s", command->name, operands), file);
        (void)fprintf(file, "%s\n", command->doc);
    }
}

void print_help(const struct arguments *arguments, FILE *file)
{
    static const struct option_row help = {"--help", OPTION_FLAG, .doc = "Print this help",
                                           .letter = "-h"};
    const struct command *command = arguments->command;
    const char *operands = command->subcommands ? "COMMAND" : command->operands;
    (void)fprintf(file, "Usage: %s%s%s [OPTION]...%s\n%s.\n", arguments->title, operands ? " " : "",
                  operands ? operands : "", command->takes_program ? " [-- PROGRAM ARG...]" : "",
                  command->doc);
    if (command->subcommands)
        print_subcommands(command->subcommands, file);
    (void)fputs("\nOptions:\n", file);
    for (size_t i = 0; i < command->option_count; i++)
        print_option(&command->options[i], file);
    print_option(&help, file);
    if (command->subcommands)
        (void)fprintf(file, "\n'%s COMMAND --help' lists a command's options.\n", arguments->title);
}

enum {
    MAN,
    BASH
};

static const struct option_row options[] = {
    [MAN] = {"--man", OPTION_FLAG, .doc = "Write the whole manual page, for man"},
    [BASH] = {"--bash", OPTION_FLAG, .doc = "Write the script that completes commands in bash"},
};

static enum status explain(const struct arguments *arguments)
{
    const char *words[DEPTH_MAX + 2] = {0};
    memcpy(words, arguments->operands, arguments->operand_count * sizeof words[0]);
    words[arguments->operand_count] = "--help";

    struct arguments topic;
    struct rung_error error = {0};
    bool found = arguments_parse(&topic, &root_command, words, &error);
    if (found)
        print_help(&topic, stdout);
    arguments_finish(&topic);
    return found ? STATUS_DONE : report_error(&error);
}

static enum status help(const struct arguments *arguments)
{
    bool man = arguments->values[MAN].given, bash = arguments->values[BASH].given;
    if (man + bash + (arguments->operand_count > 0) > 1) {
        struct rung_error error;
        usage_error(arguments, &error, "give only one of COMMAND, --man and --bash");
        return report_error(&error);
    }
    if (man)
        print_man_page();
    else if (bash)
        print_bash_completion();
    else
        return explain(arguments);
    return STATUS_DONE;
}

const struct command help_command = {
    .name = "help",
    .doc = "Explain a command",
    .operands = "[COMMAND]",
    .operands_max = DEPTH_MAX,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = help,
};
