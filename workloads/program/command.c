#include "input/input.h"

#include <ctype.h>
#include <rung/internal/words.h>
#include <stdlib.h>
#include <string.h>

/* Copies a word to `*out`. Returns what follows it, or NULL if a quote stays open. */
static const char *read_word(const char *text, char **out)
{
    char quote = 0;
    for (; *text && (quote || !isspace((unsigned char)*text)); text++) {
        if (*text == quote)
            quote = 0;
        else if (!quote && (*text == '\'' || *text == '"'))
            quote = *text;
        else if (*text == '\\' && quote != '\'' && text[1])
            *(*out)++ = *++text;
        else
            *(*out)++ = *text;
    }
    *(*out)++ = '\0';
    return quote ? NULL : text;
}

char **rung_command_split(const char *text, struct rung_error *error)
{
    size_t length = strlen(text), most = length / 2 + 2, count = 0;
    char **words = calloc(1, most * sizeof *words + length + 1);
    if (!words) {
        rung_input_no_memory(error);
        return NULL;
    }
    char *out = (char *)(words + most);
    const char *rest = text;
    while (rest && *rest) {
        if (isspace((unsigned char)*rest)) {
            rest++;
        } else {
            words[count++] = out;
            rest = read_word(rest, &out);
        }
    }
    if (rest && count)
        return words;
    rung_input_fail(error, "the command \"%s\" %s", text,
                    rest ? "names no program" : "leaves a quote open");
    free(words);
    return NULL;
}

char *rung_command_join(const char *const *words)
{
    size_t size = 1;
    for (size_t i = 0; words[i]; i++)
        size += 2 * strlen(words[i]) + 3;
    char *text = malloc(size), *end = text;
    if (!text)
        return NULL;
    for (size_t i = 0; words[i]; i++) {
        end = stpcpy(end, i ? " " : "");
        end = stpcpy(end, *words[i] ? "" : "''");
        for (const char *letter = words[i]; *letter; letter++) {
            if (strchr("'\"\\", *letter) || isspace((unsigned char)*letter))
                *end++ = '\\';
            *end++ = *letter;
        }
    }
    *end = '\0';
    return text;
}
