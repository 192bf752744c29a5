/* Reads BookSim's syntax: statements `name = value;` and `//` comments. The last value counts. */
#include "import.h"

#include "common/text_file.h"

#include <ctype.h>
#include <errno.h>
#include <rung/internal/hint.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum {
    FILE_BYTES_MAX = 1 << 20
};

struct reader {
    struct booksim_config *config;
    struct rung_error *error;
    const char *at, *line_start;
    unsigned line;
};

bool booksim_refuse(const struct booksim_config *config, const struct booksim_setting *setting,
                    struct rung_error *error, const char *format, ...)
{
    char cause[1024];
    va_list values;
    va_start(values, format);
    (void)vsnprintf(cause, sizeof cause, format, values);
    va_end(values);
    char place[32] = "";
    if (setting && setting->line)
        (void)snprintf(place, sizeof place, ":%u:%u", setting->line, setting->column);
    error->kind = RUNG_ERROR_INPUT;
    (void)snprintf(error->text, sizeof error->text, "%.900s%s: %s", config->path, place, cause);
    return false;
}

struct booksim_setting *booksim_find(const struct booksim_config *config, const char *name)
{
    for (size_t i = 0; i < config->count; i++) {
        if (strcmp(config->settings[i].name, name) == 0)
            return &config->settings[i];
    }
    return NULL;
}

static bool is_comment(const char *text)
{
    return text[0] == '/' && text[1] == '/';
}

static void skip_blanks(struct reader *reader)
{
    for (;; reader->at++) {
        if (is_comment(reader->at))
            reader->at += strcspn(reader->at, "\r\n");
        if (!isspace((unsigned char)*reader->at))
            return;
        if (*reader->at == '\n' || (*reader->at == '\r' && reader->at[1] != '\n')) {
            reader->line++;
            reader->line_start = reader->at + 1;
        }
    }
}

/* A setting that holds only the reader's place. */
static struct booksim_setting place_of(const struct reader *reader)
{
    return (struct booksim_setting){.line = reader->line,
                                    .column = (unsigned)(reader->at - reader->line_start) + 1};
}

static bool refuse_start(const struct reader *reader, const char *what)
{
    struct booksim_setting place = place_of(reader);
    const char *advice = "";
    if (*reader->at == '#')
        advice = "; comments start with //";
    else if (*reader->at == '"' || *reader->at == '\'')
        advice = "; BookSim takes no quotes";
    booksim_refuse(reader->config, &place, reader->error, "expected %s%s", what, advice);
    return rung_hint_pasted(reader->error, reader->at, character_size(reader->at));
}

static bool read_word(struct reader *reader, const char *what, struct booksim_setting *word)
{
    skip_blanks(reader);
    *word = place_of(reader);
    size_t length = 0;
    for (const char *at = reader->at; *at && !is_comment(at); at++, length++) {
        if (!isalnum((unsigned char)*at) && !strchr("_-+./(){},", *at))
            break;
    }
    if (length == 0)
        return refuse_start(reader, what);
    if (length >= sizeof word->value)
        return booksim_refuse(reader->config, word, reader->error, "%s has at most %zu characters",
                              what, sizeof word->value - 1);
    memcpy(word->value, reader->at, length);
    reader->at += length;
    return true;
}

static bool read_sign(struct reader *reader, char sign, const char *after)
{
    struct booksim_setting place = place_of(reader);
    skip_blanks(reader);
    if (*reader->at != sign)
        return booksim_refuse(reader->config, &place, reader->error, "expected '%c' after '%s'",
                              sign, after);
    reader->at++;
    return true;
}

static const char *name_at(const void *names, size_t position)
{
    (void)names;
    return booksim_key_at(position) ? booksim_key_at(position)->name : NULL;
}

static bool read_statement(struct reader *reader)
{
    struct booksim_setting name;
    struct booksim_setting value;
    if (!read_word(reader, "a setting's name", &name))
        return false;
    struct booksim_setting *setting = booksim_find(reader->config, name.value);
    if (!setting) {
        booksim_refuse(reader->config, &name, reader->error, "BookSim has no setting '%s'",
                       name.value);
        return rung_hint(reader->error, name.value, name_at, NULL);
    }
    if (!read_sign(reader, '=', name.value) || !read_word(reader, "a value", &value))
        return false;
    memcpy(value.name, setting->name, sizeof value.name);
    *setting = value;
    return read_sign(reader, ';', value.value);
}

static bool parse(struct booksim_config *config, const char *text, struct rung_error *error)
{
    struct reader reader = {config, error, text, text, 1};
    skip_blanks(&reader);
    if (!*reader.at)
        return booksim_refuse(config, NULL, error, "holds no setting");
    for (; *reader.at; skip_blanks(&reader)) {
        if (!read_statement(&reader))
            return false;
    }
    return true;
}

bool booksim_config_read(struct booksim_config *config, const char *path, struct rung_error *error)
{
    size_t count = 0;
    while (booksim_key_at(count))
        count++;
    *config = (struct booksim_config){path, count, calloc(count + 1, sizeof *config->settings)};
    if (!config->settings)
        return host_error(error, "read the configuration", ENOMEM);
    for (size_t i = 0; i < count; i++) {
        struct booksim_setting *setting = &config->settings[i];
        (void)snprintf(setting->name, sizeof setting->name, "%s", booksim_key_at(i)->name);
        (void)snprintf(setting->value, sizeof setting->value, "%s", booksim_key_at(i)->preset);
    }
    struct text_file file;
    bool done = text_file_read_at_most(&file, path, FILE_BYTES_MAX, error) &&
                parse(config, file.text, error);
    text_file_finish(&file);
    return done;
}

void booksim_config_finish(struct booksim_config *config)
{
    free(config->settings);
}
