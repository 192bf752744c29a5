/* Reads a command line against the commands' tables. Unlike getopt, it takes no abbreviations. */
#include "advice.h"
#include "command.h"
#include "number.h"

#include <errno.h>
#include <rung/internal/hint.h>
#include <stdlib.h>
#include <string.h>

enum {
    OPTION_NAME_MAX = 128
};

struct parser {
    struct arguments *arguments;
    const char *const *words; /* those not yet read */
    size_t word_count;        /* of the whole line, so no list is longer */
    bool options_ended;
    struct rung_error *error;
};

static const char *subcommand_name_at(const void *command, size_t position)
{
    const struct command *subcommand = ((const struct command *)command)->subcommands[position];
    return subcommand ? subcommand->name : NULL;
}

static const char *option_name_at(const void *names, size_t position)
{
    const struct command *command = names;
    if (position < command->option_count)
        return command->options[position].name;
    return position == command->option_count ? "--help" : NULL;
}

static const char *choice_at(const void *option, size_t position)
{
    return ((const struct option_row *)option)->choice((unsigned)position);
}

static bool is_option(const char *word)
{
    return word[0] == '-' && word[1] != '\0';
}

static bool no_memory(struct rung_error *error)
{
    host_error(error, "read the arguments", ENOMEM);
    return false;
}

static bool refuse_unknown(struct parser *parser, const char *kind, const char *name,
                           const char *(*name_at)(const void *command, size_t position))
{
    const struct arguments *arguments = parser->arguments;
    const char *advice = advice_for(arguments->command, name);
    if (advice)
        return usage_error(arguments, parser->error, "unknown %s '%s'; %s", kind, name, advice);
    usage_error(arguments, parser->error, "unknown %s '%s'", kind, name);
    return rung_hint(parser->error, name, name_at, arguments->command);
}

static bool enter_subcommand(struct parser *parser, const char *name)
{
    struct arguments *arguments = parser->arguments;
    for (const struct command *const *next = arguments->command->subcommands; *next; next++) {
        if (strcmp((*next)->name, name) == 0) {
            size_t used = strlen(arguments->title);
            (void)snprintf(arguments->title + used, sizeof arguments->title - used, " %s", name);
            arguments->command = *next;
            return true;
        }
    }
    return refuse_unknown(parser, "command", name, subcommand_name_at);
}

static bool read_number(struct parser *parser, const struct option_row *option,
                        struct option_value *value)
{
    if (parse_whole_number(value->text, &value->number) && value->number >= option->min &&
        value->number <= option->max)
        return true;
    return usage_error(parser->arguments, parser->error,
                       "%s takes a whole number from %ju to %ju, not '%s'", option->name,
                       (uintmax_t)option->min, (uintmax_t)option->max, value->text);
}

static bool read_choice(struct parser *parser, const struct option_row *option,
                        struct option_value *value)
{
    for (unsigned position = 0; option->choice(position); position++) {
        if (strcmp(option->choice(position), value->text) == 0) {
            value->number = position;
            return true;
        }
    }
    usage_error(parser->arguments, parser->error, "unknown value '%s' for %s", value->text,
                option->name);
    return rung_hint(parser->error, value->text, choice_at, option);
}

static bool add_to_list(struct parser *parser, struct option_value *value)
{
    if (!value->list)
        value->list = calloc(parser->word_count + 1, sizeof *value->list);
    if (!value->list)
        return no_memory(parser->error);
    value->list[value->number++] = value->text;
    return true;
}

/* `attached` is what followed an equals sign, or NULL. */
static bool read_value(struct parser *parser, size_t position, const char *attached)
{
    const struct option_row *option = &parser->arguments->command->options[position];
    struct option_value *value = &parser->arguments->values[position];
    value->given = true;
    value->text = attached;
    if (option->kind == OPTION_FLAG)
        return !attached ||
               usage_error(parser->arguments, parser->error, "%s takes no value", option->name);

    if (!attached && *parser->words && strncmp(*parser->words, "--", 2) != 0)
        value->text = *parser->words++;
    if (!value->text || !*value->text)
        return usage_error(parser->arguments, parser->error, "%s needs a value: %s %s",
                           option->name, option->name, option->placeholder);
    switch (option->kind) {
    case OPTION_NUMBER:
        return read_number(parser, option, value);
    case OPTION_CHOICE:
        return read_choice(parser, option, value);
    case OPTION_LIST:
        return add_to_list(parser, value);
    default:
        return true;
    }
}

static bool read_option(struct parser *parser, const char *word)
{
    const struct command *command = parser->arguments->command;
    const char *equals = strchr(word, '=');
    char name[OPTION_NAME_MAX];
    (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    for (size_t i = 0; i < command->option_count; i++) {
        const struct option_row *option = &command->options[i];
        if (strcmp(option->name, name) == 0 ||
            (option->letter && strcmp(option->letter, name) == 0))
            return read_value(parser, i, equals ? equals + 1 : NULL);
        /* As in -j4. Not for a file, or a mistyped -output would name one. */
        if (option->letter && option->kind == OPTION_NUMBER &&
            strncmp(option->letter, word, strlen(option->letter)) == 0)
            return read_value(parser, i, word + strlen(option->letter));
    }
    return refuse_unknown(parser, "option", name, option_name_at);
}

bool has_option(const struct command *command, const char *name)
{
    for (size_t i = 0; i < command->option_count; i++) {
        if (strcmp(command->options[i].name, name) == 0)
            return true;
    }
    return false;
}

static bool refuse_operand(struct parser *parser, const char *word)
{
    const struct arguments *arguments = parser->arguments;
    if (strchr(word, '=') && has_option(arguments->command, "--set"))
        return usage_error(arguments, parser->error,
                           "unexpected argument '%s'; did you mean '--set %s'?", word, word);
    if (!arguments->command->takes_program)
        return usage_error(arguments, parser->error, "unexpected argument '%s'; see '%s --help'",
                           word, arguments->title);
    if (parser->options_ended)
        return usage_error(arguments, parser->error, "missing %s before '--'; see '%s --help'",
                           arguments->command->operands, arguments->title);
    return usage_error(
        arguments, parser->error,
        "unexpected argument '%s'; a program goes after '--', and a recording after --workload",
        word);
}

static bool add_operand(struct parser *parser, const char *word)
{
    struct arguments *arguments = parser->arguments;
    if (arguments->operand_count == arguments->command->operands_max)
        return refuse_operand(parser, word);
    arguments->operands[arguments->operand_count++] = word;
    return true;
}

static bool expects_program(const struct arguments *arguments)
{
    return arguments->command->takes_program &&
           arguments->operand_count == arguments->command->operands_max;
}

static bool read_words(struct parser *parser)
{
    bool done = true;
    while (done && *parser->words && !parser->arguments->program) {
        const char *word = *parser->words++;
        if (strcmp(word, "--") == 0 && expects_program(parser->arguments))
            parser->arguments->program = parser->words;
        else if (parser->options_ended || !is_option(word))
            done = add_operand(parser, word);
        else if (strcmp(word, "--") == 0)
            parser->options_ended = true;
        else
            done = read_option(parser, word);
    }
    return done;
}

/* Help wins over mistakes elsewhere on the line, since they are why it is wanted. */
static bool asks_for_help(const char *const *words)
{
    for (; *words && strcmp(*words, "--") != 0; words++) {
        if (strcmp(*words, "--help") == 0 || strcmp(*words, "-h") == 0)
            return true;
    }
    return false;
}

static bool set_presets(struct parser *parser)
{
    struct arguments *arguments = parser->arguments;
    const struct command *command = arguments->command;
    arguments->values = calloc(command->option_count + 1, sizeof *arguments->values);
    arguments->operands = calloc(parser->word_count + 1, sizeof *arguments->operands);
    if (!arguments->values || !arguments->operands)
        return no_memory(parser->error);
    for (size_t i = 0; i < command->option_count; i++)
        arguments->values[i].number = command->options[i].preset;
    return true;
}

bool arguments_parse(struct arguments *arguments, const struct command *root,
                     const char *const *words, struct rung_error *error)
{
    *arguments = (struct arguments){.command = root, .wants_help = asks_for_help(words)};
    (void)snprintf(arguments->title, sizeof arguments->title, "%s", root->name);
    struct parser parser = {.arguments = arguments, .words = words, .error = error};
    while (words[parser.word_count])
        parser.word_count++;

    while (arguments->command->subcommands && *parser.words && !is_option(*parser.words)) {
        if (!enter_subcommand(&parser, *parser.words++))
            return false;
    }
    if (arguments->wants_help)
        return true;
    if (!set_presets(&parser) || !read_words(&parser))
        return false;
    if (arguments->operand_count < arguments->command->operands_min)
        return usage_error(arguments, error, "missing %s; see '%s --help'",
                           arguments->command->operands, arguments->title);
    return true;
}

void arguments_finish(struct arguments *arguments)
{
    for (size_t i = 0; arguments->values && i < arguments->command->option_count; i++)
        free(arguments->values[i].list);
    free(arguments->values);
    free(arguments->operands);
}

struct option_value option_named(const struct arguments *arguments, const char *name)
{
    for (size_t i = 0; i < arguments->command->option_count; i++) {
        if (strcmp(arguments->command->options[i].name, name) == 0)
            return arguments->values[i];
    }
    return (struct option_value){0};
}
