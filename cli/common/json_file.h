/* JSON files. Each that Rung writes starts with its `format` and its `kind`. */
#ifndef CLI_JSON_FILE_H
#define CLI_JSON_FILE_H

#include "text_file.h"

#include <jansson.h>
#include <stdio.h>

#define JSON_BLANKS " \t\r\n"

enum {
    JSON_FILE_FORMAT = 1
};

/* "-" is standard input. A repeated key is an error. The caller owns the result. */
json_t *read_json_file(const char *path, struct rung_error *error);

/* The same for the one value at `*cursor` in the file's text. Moves the cursor past it. */
json_t *read_json_value(const struct text_file *file, const char **cursor,
                        struct rung_error *error);

/* Takes `members`, which is NULL if memory ran out. Real numbers get `digits`. */
bool write_json_file(const char *kind, json_t *members, int digits, FILE *file,
                     struct rung_error *error);

/* A file's name need not be UTF-8. Each byte that is not becomes U+FFFD. */
json_t *text_json(const char *text);

/* Above 2^63 - 1, which many readers refuse, it is a string of digits. */
json_t *whole_json(uint64_t number);

/* Adds the members of `more` to `object`, and takes both. NULL if either is, or memory runs out. */
json_t *join_json(json_t *object, json_t *more);

#endif
