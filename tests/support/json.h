/* Reads results in tests. Paths have slashes: "totals/basic.sink/received". */
#ifndef TESTS_SUPPORT_JSON_H
#define TESTS_SUPPORT_JSON_H

#include <check.h>
#include <jansson.h>
#include <string.h>

/* Strictly: valid UTF-8, no repeated key, nothing after the end. The caller owns the result. */
static inline json_t *parse_json(const char *text)
{
    json_error_t error;
    json_t *json = json_loads(text, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &error);
    ck_assert_msg(json, "line %d: %s in \"%.2000s\"", error.line, error.text, text);
    return json;
}

static inline json_t *member_at(json_t *json, const char *path)
{
    for (const char *rest = path; *rest;) {
        char key[256];
        size_t length = strcspn(rest, "/");
        (void)snprintf(key, sizeof key, "%.*s", (int)length, rest);
        json = json_object_get(json, key);
        ck_assert_msg(json, "no %s in the result", path);
        rest += length + (rest[length] == '/');
    }
    return json;
}

/* `expected` is JSON text. */
static inline void assert_member(json_t *json, const char *path, const char *expected)
{
    json_t *actual = member_at(json, path);
    json_t *wanted = parse_json(expected);
    if (!json_equal(actual, wanted))
        ck_abort_msg("%s is %.2000s, not %s", path, json_dumps(actual, JSON_ENCODE_ANY), expected);
    json_decref(wanted);
}

#endif
