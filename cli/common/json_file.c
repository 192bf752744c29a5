#include "json_file.h"

#include "command.h"

#include <errno.h>
#include <string.h>

json_t *read_json_value(const struct text_file *file, const char **cursor, struct rung_error *error)
{
    size_t left = file->size - (size_t)(*cursor - file->text);
    json_error_t problem = {0};
    /* Jansson counts its position in an int. */
    json_t *value =
        json_loadb(*cursor, left < INT32_MAX ? left : INT32_MAX,
                   JSON_DECODE_ANY | JSON_DISABLE_EOF_CHECK | JSON_REJECT_DUPLICATES, &problem);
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
