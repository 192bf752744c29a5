/* Reads a user's JSON file, in UTF-8 or, as PowerShell's `>` writes it, in UTF-16. */
#ifndef CLI_JSON_FILE_H
#define CLI_JSON_FILE_H

#include "text_file.h"

#include <jansson.h>

#define JSON_BLANKS " \t\r\n"

/* "-" is standard input. A repeated key is an error. The caller owns the result. */
json_t *read_json_file(const char *path, struct rung_error *error);

/* The same for the one value at `*cursor` in the file's text. Moves the cursor past it. */
json_t *read_json_value(const struct text_file *file, const char **cursor,
                        struct rung_error *error);

#endif
