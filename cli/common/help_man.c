/* `rung help --man`: rung(1), from the commands' tables. */
#include "command.h"

#include <inttypes.h>

static const char opening[] =
    ".SH SYNOPSIS\n"
    ".B rung\n"
    ".IR COMMAND \" [\" ARGUMENT \"]... [\" OPTION ]...\n"
    ".SH DESCRIPTION\n"
    "Rung simulates a machine of units that are joined by links. A\n"
    ".I TOPOLOGY\n"
    "is a YAML file that describes one, or the name of one that ships with Rung.\n"
    "A topology can name plug-ins, which are code: run only those that you trust.\n"
    ".PP\n"
    "An option's value follows a space or an equals sign. Every command takes\n"
    ".BR \\-\\-help .\n"
    ".SH OPTIONS\n";

static const char closing[] = ".SH EXIT STATUS\n"
                              ".TP\n.B 0\nDone.\n"
                              ".TP\n.B 1\nA unit or the host failed.\n"
                              ".TP\n.B 2\nBad usage or input.\n"
                              ".TP\n.B 3\nDeadlock.\n"
                              ".TP\n.B 130\nInterrupted.\n"
                              ".SH EXAMPLES\n"
                              ".EX\n"
                              "rung run datacenter \\-\\-threads 2\n"
                              "rung graph leaf\\-spine | dot \\-Tsvg >leaf\\-spine.svg\n"
                              "rung new pacer\n"
                              ".EE\n"
                              ".SH SEE ALSO\n"
                              "The manual in\n"
                              ".I share/doc/rung\n"
                              "under the installation's prefix.\n";

/* The zero-width start keeps a leading dot or quote from being a request. */
static void print_text(const char *text)
{
    printf("\\&");
    for (; *text; text++) {
        if (*text == '-')
            printf("\\-");
        else if (*text == '\\')
            printf("\\e");
        else if (*text == '\'')
            printf("\\(aq");
        else
            putchar(*text);
    }
}

static void print_choices(const struct option_row *option)
{
    for (unsigned i = 0; option->choice(i); i++) {
        printf("%s\\fB", i ? ", " : ": ");
        print_text(option->choice(i));
        printf("\\fR%s", i == option->preset ? " (default)" : "");
    }
}

static void print_option(const struct option_row *option)
{
    printf(".TP\n\\fB");
    if (option->letter) {
        print_text(option->letter);
        printf("\\fR, \\fB");
    }
    print_text(option->name);
    if (option->placeholder) {
        printf(" \\fI");
        print_text(option->placeholder);
    }
    printf("\\fR\n");
    print_text(option->doc);
    if (option->kind == OPTION_NUMBER && option->preset)
        printf(" (default: %" PRIu64 ")", option->preset);
    if (option->kind == OPTION_CHOICE)
        print_choices(option);
    printf("%s.\n", option->kind == OPTION_LIST ? " (repeatable)" : "");
}

static void print_options(const struct command *command)
{
    for (size_t i = 0; i < command->option_count; i++)
        print_option(&command->options[i]);
}

static void print_subcommands(const struct command *parent, const char *parent_title)
{
    for (const struct command *const *next = parent->subcommands; next && *next; next++) {
        const struct command *command = *next;
        char title[128];
        (void)snprintf(title, sizeof title, "%s %s", parent_title, command->name);
        printf(".SS ");
        print_text(title);
        if (command->operands) {
            putchar(' ');
            print_text(command->operands);
        }
        putchar('\n');
        print_text(command->doc);
        printf(".\n");
        print_options(command);
        print_subcommands(command, title);
    }
}

void print_man_page(void)
{
    printf(".TH RUNG 1 \"\" \"Rung %s\" \"User Commands\"\n.SH NAME\nrung \\- %s\n%s",
           rung_version(), root_command.doc, opening);
    print_options(&root_command);
    printf(".SH COMMANDS\n");
    print_subcommands(&root_command, root_command.name);
    printf("%s", closing);
}
