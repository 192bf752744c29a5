#include "json_file.h"

#include "command.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

json_t *read_json_value(const struct text_file *file, const char **cursor, struct rung_error *error)
{
    size_t left = file->size - (size_t)(*cursor - file->text);
    json_error_t problem = {0};
    json_t *value = json_loadb(
        *cursor, left, JSON_DECODE_ANY | JSON_DISABLE_EOF_CHECK | JSON_REJECT_DUPLICATES, &problem);
    *cursor += problem.position;
    if (value)
        return value;
    /* When memory runs out, Jansson may not even say where. */
    if (json_error_code(&problem) == json_error_out_of_memory || problem.line < 1) {
        host_error(error, "read a JSON file", ENOMEM);
        return NULL;
    }
    bool is_cut = json_error_code(&problem) == json_error_premature_end_of_input;
    char cause[sizeof problem.text + 32];
    (void)snprintf(cause, sizeof cause, "%s: %s",
                   is_cut ? "the file is cut short" : "not valid JSON", problem.text);
    text_file_refuse(file, *cursor - (problem.column > 0), cause, error);
    return NULL;
}

json_t *read_json_file(const char *path, struct rung_error *error)
{
    struct text_file file;
    bool is_read = text_file_read(&file, path, error);
    const char *cursor = file.text;
    json_t *root = is_read ? read_json_value(&file, &cursor, error) : NULL;
    if (root && cursor[strspn(cursor, JSON_BLANKS)]) {
        text_file_refuse(&file, cursor + strspn(cursor, JSON_BLANKS),
                         "not valid JSON: end of file expected", error);
        json_decref(root);
        root = NULL;
    }
    text_file_finish(&file);
    return root;
}

bool write_json_file(const char *kind, json_t *members, int digits, FILE *file,
                     struct rung_error *error)
{
    json_t *head = json_pack("{si ss ss}", "format", JSON_FILE_FORMAT, "kind", kind, "version",
                             rung_version());
    json_t *root = join_json(head, members);
    bool written =
        root && json_dumpf(root, file, JSON_INDENT(2) | JSON_REAL_PRECISION((size_t)digits)) == 0 &&
        fputc('\n', file) != EOF;
    int cause = root ? errno : ENOMEM;
    json_decref(root);
    return written || host_error(error, "write the JSON", cause);
}

json_t *text_json(const char *text)
{
    static const char replacement[] = "\xef\xbf\xbd";
    char *repaired = calloc(strlen(text) + 1, sizeof replacement);
    for (char *end = repaired; end && *text;) {
        size_t size = character_size(text);
        end = size ? mempcpy(end, text, size) : stpcpy(end, replacement);
        text += size ? size : 1;
    }
    json_t *value = json_string(repaired);
    free(repaired);
    return value;
}

json_t *whole_json(uint64_t number)
{
    return number <= INT64_MAX ? json_integer((json_int_t)number)
                               : json_sprintf("%" PRIu64, number);
}

json_t *join_json(json_t *object, json_t *more)
{
    if (json_object_update_new(object, more) == 0)
        return object;
    json_decref(object);
    return NULL;
}
