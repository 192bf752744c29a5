/* Reads a user's JSON file, in UTF-8 or, as PowerShell's `>` writes it, in UTF-16. */
#ifndef CLI_JSON_FILE_H
#define CLI_JSON_FILE_H

#include <jansson.h>
#include <rung/base.h>

/* "-" is standard input. A repeated key is an error. The caller owns the result. */
json_t *read_json_file(const char *path, struct rung_error *error);

#endif
