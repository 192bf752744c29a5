/* `rung help --bash`: completion from the commands' tables. It needs no bash-completion package. */
#include "command.h"

#include <string.h>

/* _rung_table says of a command, or of an option's value, which words and files may follow. */
static const char script[] =
    "_rung() {\n"
    "    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}\n"
    "    local title=rung word options='' words='' files='' lister=''\n"
    "    for word in \"${COMP_WORDS[@]:1:COMP_CWORD-1}\"; do\n"
    "        [[ $word != -* ]] && _rung_table \"$title $word\" && title+=\" $word\"\n"
    "    done\n"
    "    # Bash makes a word of the sign in --option=value.\n"
    "    [[ $previous != = ]] || previous=${COMP_WORDS[COMP_CWORD - 2]}\n"
    "    [[ $current != = ]] || current=\n"
    "    if [[ $previous != -* ]] || ! _rung_table \"$title $previous\"; then\n"
    "        _rung_table \"$title\"\n"
    "        [[ $current != -* ]] || words=$options files='' lister=''\n"
    "    fi\n"
    "    [[ -z $lister ]] || words=$(\"$1\" \"$lister\" 2>/dev/null | cut -d ' ' -f 1)\n"
    "    mapfile -t COMPREPLY < <(\n"
    "        compgen -W \"$words\" -- \"$current\"\n"
    "        [[ -z $files ]] || compgen -f -- \"$current\"\n"
    "    )\n"
    "}\n"
    "\n"
    "complete -o filenames -F _rung rung\n";

static bool mentions(const char *text, const char *word)
{
    return text && strstr(text, word);
}

static void print_value(const char *title, const char *name, const struct option_row *option)
{
    if (!name || option->kind == OPTION_FLAG)
        return;
    bool is_file = option->kind == OPTION_FILE || mentions(option->placeholder, "FILE") ||
                   mentions(option->placeholder, ".so");
    printf("    '%s %s') lister='' files='%s' words='", title, name, is_file ? "yes" : "");
    for (unsigned i = 0; option->kind == OPTION_CHOICE && option->choice(i); i++)
        printf("%s%s", i ? " " : "", option->choice(i));
    printf("' ;;\n");
}

/* The command that lists what may stand for these operands. */
static const char *lister_of(const char *operands)
{
    if (mentions(operands, "TOPOLOGY"))
        return topologies_command.name;
    return mentions(operands, "TYPE") ? describe_command.name : "";
}

static void print_command(const struct command *command, const char *title)
{
    const char *operands = command->operands;
    bool takes_files = operands && !mentions(operands, "TYPE") && !mentions(operands, "COMMAND") &&
                       !mentions(operands, "NAME");
    printf("    '%s') lister='%s' files='%s' words='", title, lister_of(operands),
           takes_files ? "yes" : "");
    const struct command *parent = command == &help_command ? &root_command : command;
    for (const struct command *const *next = parent->subcommands; next && *next; next++)
        printf("%s ", (*next)->name);
    printf("' options='");
    for (size_t i = 0; i < command->option_count; i++)
        printf("%s ", command->options[i].name);
    printf("--help' ;;\n");

    for (size_t i = 0; i < command->option_count; i++) {
        print_value(title, command->options[i].name, &command->options[i]);
        print_value(title, command->options[i].letter, &command->options[i]);
    }
    for (const struct command *const *next = command->subcommands; next && *next; next++) {
        char longer[128];
        (void)snprintf(longer, sizeof longer, "%s %s", title, (*next)->name);
        print_command(*next, longer);
    }
}

void print_bash_completion(void)
{
    printf("# shellcheck shell=bash\n# Written by `rung help --bash`.\n\n");
    printf("_rung_table() {\n    case $1 in\n");
    print_command(&root_command, root_command.name);
    printf("    *) return 1 ;;\n    esac\n}\n\n%s", script);
}
