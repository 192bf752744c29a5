#include "stats/json_writer.h"

#include "base/format.h"

#include <errno.h>
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    UTF8_LENGTH_MAX = 4
};

static void check(struct rung_json_writer *writer, bool succeeded)
{
    if (!succeeded && !writer->failure)
        writer->failure = errno ? errno : EIO;
}

static void write_plain(struct rung_json_writer *writer, const char *text)
{
    if (!writer->failure)
        check(writer, fputs(text, writer->file) >= 0);
}

static int write_piece(const char *bytes, size_t size, void *file)
{
    return fwrite_unlocked(bytes, 1, size, file) == size ? 0 : -1;
}

/* Whether 15 digits give back every real number here. At Jansson's 17, 9.98 ends in 0004. */
static bool is_short(json_t *value)
{
    if (json_is_real(value)) {
        char text[32];
        (void)snprintf(text, sizeof text, "%.*g", DBL_DIG, json_real_value(value));
        return strtod(text, NULL) == json_real_value(value);
    }
    for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at)) {
        if (!is_short(json_object_iter_value(at)))
            return false;
    }
    for (size_t i = 0; i < json_array_size(value); i++) {
        if (!is_short(json_array_get(value, i)))
            return false;
    }
    return true;
}

static void write_value(struct rung_json_writer *writer, json_t *value)
{
    if (!value && !writer->failure)
        writer->failure = ENOMEM;
    /* Jansson puts back a point for a locale's own only if that is one byte. */
    locale_t locale = rung_c_locale_enter();
    size_t flags = JSON_ENCODE_ANY | (is_short(value) ? JSON_REAL_PRECISION(DBL_DIG) : 0);
    if (!writer->failure)
        check(writer, json_dump_callback(value, write_piece, writer->file, flags) == 0);
    rung_c_locale_leave(locale);
    json_decref(value);
}

static void start_line(struct rung_json_writer *writer)
{
    write_plain(writer, "\n");
    for (int level = 0; level < writer->depth; level++)
        write_plain(writer, "  ");
}

static void write_key(struct rung_json_writer *writer, const char *key)
{
    write_plain(writer, writer->has_members ? "," : "");
    start_line(writer);
    write_value(writer, rung_json_text(key));
    write_plain(writer, ": ");
    writer->has_members = true;
}

void rung_json_open(struct rung_json_writer *writer, const char *key)
{
    if (key)
        write_key(writer, key);
    write_plain(writer, "{");
    writer->depth++;
    writer->has_members = false;
}

void rung_json_member(struct rung_json_writer *writer, const char *key, json_t *value)
{
    write_key(writer, key);
    write_value(writer, value);
}

void rung_json_close(struct rung_json_writer *writer)
{
    writer->depth--;
    if (writer->has_members)
        start_line(writer);
    write_plain(writer, "}");
    writer->has_members = true;
    if (writer->depth == 0) {
        write_plain(writer, "\n");
        check(writer, fflush(writer->file) == 0);
    }
}

/* The length of the character that starts `text`, or 0 if Jansson finds none there. */
static size_t character_length(const char *text)
{
    size_t available = strnlen(text, UTF8_LENGTH_MAX);
    for (size_t length = 1; length <= available; length++) {
        json_t *character = json_stringn(text, length);
        if (character) {
            json_decref(character);
            return length;
        }
    }
    return 0;
}

static json_t *repair_text(const char *text)
{
    static const char replacement[] = "\xEF\xBF\xBD";
    char *repaired = malloc(strlen(text) * strlen(replacement) + 1);
    if (!repaired)
        return NULL;
    char *end = repaired;
    while (*text) {
        size_t length = character_length(text);
        end = length ? mempcpy(end, text, length) : stpcpy(end, replacement);
        text += length ? length : 1;
    }
    json_t *value = json_stringn(repaired, (size_t)(end - repaired));
    free(repaired);
    return value;
}

json_t *rung_json_text(const char *text)
{
    json_t *value = json_string(text);
    return value ? value : repair_text(text);
}

json_t *rung_json_natural(uint64_t value)
{
    return value <= INT64_MAX ? json_integer((json_int_t)value) : json_sprintf("%" PRIu64, value);
}

json_t *rung_json_real(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *rung_json_set(json_t *object, const char *key, json_t *value)
{
    if (json_object_set_new(object, key, value) == 0)
        return object;
    json_decref(object);
    return NULL;
}

json_t *rung_json_append(json_t *array, json_t *value)
{
    if (json_array_append_new(array, value) == 0)
        return array;
    json_decref(array);
    return NULL;
}
