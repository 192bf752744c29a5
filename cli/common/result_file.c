#include "result_file.h"

#include "json_file.h"
#include "number.h"

#include <math.h>
#include <string.h>

enum {
    BUCKET_NUMBERS = 3,
};

/* Jansson keeps no lines, so a place is the way to a member. */
struct place {
    const struct place *parent; /* NULL for the file itself */
    const char *name;
    struct rung_error *error;
};

typedef bool check_function(json_t *value, const struct place *place);

bool result_whole(const json_t *value, uint64_t *whole)
{
    const char *text = json_string_value(value);
    if (text)
        return !text[strspn(text, "0123456789")] && parse_whole_number(text, whole);
    /* A tool that passes numbers through doubles may have written 1e+17. */
    double real = json_number_value(value);
    if (!json_is_number(value) || real < 0 || real >= 0x1p64 || real != floor(real))
        return false;
    *whole = json_is_integer(value) ? (uint64_t)json_integer_value(value) : (uint64_t)real;
    return true;
}

double result_number(const json_t *value)
{
    uint64_t whole = 0;
    if (json_is_number(value))
        return json_number_value(value);
    return result_whole(value, &whole) ? (double)whole : NAN;
}

bool result_is_statistic(const char *name)
{
    return strcmp(name, "type") != 0 && strcmp(name, "units") != 0;
}

static const char *text_or_empty(const json_t *object, const char *name)
{
    const char *text = json_string_value(json_object_get(object, name));
    return text ? text : "";
}

struct result_legend result_legend(const struct result_file *file, const char *type,
                                   const char *name)
{
    const json_t *legend = json_object_get(json_object_get(file->statistics, type), name);
    return (struct result_legend){text_or_empty(legend, "kind"), text_or_empty(legend, "units"),
                                  text_or_empty(legend, "doc"), text_or_empty(legend, "numerator")};
}

static void append(struct rung_error *error, const char *joint, const char *text)
{
    size_t used = strlen(error->text);
    (void)snprintf(error->text + used, sizeof error->text - used, "%s%s", joint, text);
}

static void name_place(const struct place *place)
{
    if (!place->parent) {
        *place->error = (struct rung_error){.kind = RUNG_ERROR_INPUT};
        append(place->error, "", place->name);
        return;
    }
    name_place(place->parent);
    append(place->error, place->parent->parent ? "/" : ": ", place->name);
}

static bool refuse(const struct place *place, const char *cause)
{
    name_place(place);
    append(place->error, ": ", cause);
    return false;
}

static bool check_member(json_t *object, const struct place *parent, const char *name,
                         check_function *check)
{
    struct place place = {parent, name, parent->error};
    json_t *value = json_object_get(object, name);
    return value ? check(value, &place) : refuse(&place, "is missing");
}

static bool check_optional(json_t *object, const struct place *parent, const char *name,
                           check_function *check)
{
    return !json_object_get(object, name) || check_member(object, parent, name, check);
}

static bool check_object(json_t *value, const struct place *place)
{
    return json_is_object(value) || refuse(place, "must be an object");
}

static bool check_each(json_t *object, const struct place *parent, check_function *check)
{
    const char *name;
    json_t *value;
    json_object_foreach(object, name, value)
    {
        if (!check(value, &(struct place){parent, name, parent->error}))
            return false;
    }
    return check_object(object, parent);
}

static bool check_text(json_t *value, const struct place *place)
{
    return json_is_string(value) || refuse(place, "must be a text");
}

static bool check_whole(json_t *value, const struct place *place)
{
    uint64_t whole;
    return result_whole(value, &whole) || refuse(place, "must be a whole number, 0 or more");
}

static bool check_number(json_t *value, const struct place *place)
{
    return json_is_null(value) || !isnan(result_number(value)) || refuse(place, "must be a number");
}

static bool is_bucket(const json_t *bucket)
{
    uint64_t numbers[BUCKET_NUMBERS];
    for (size_t i = 0; i < BUCKET_NUMBERS; i++) {
        if (!result_whole(json_array_get(bucket, i), &numbers[i]))
            return false;
    }
    return json_array_size(bucket) == BUCKET_NUMBERS && numbers[0] <= numbers[1];
}

static bool check_histogram_member(json_t *value, const struct place *place)
{
    if (strcmp(place->name, "buckets") != 0)
        return check_number(value, place);
    bool is_sound = json_is_array(value);
    for (size_t i = 0; is_sound && i < json_array_size(value); i++)
        is_sound = is_bucket(json_array_get(value, i));
    return is_sound || refuse(place, "must be a list of [low, high, count]");
}

static bool check_histogram(json_t *histogram, const struct place *place)
{
    static const char *const exact[] = {"count", "sum", "min", "max"};
    for (size_t i = 0; i < COUNT_OF(exact); i++) {
        if (!check_member(histogram, place, exact[i], check_whole))
            return false;
    }
    return check_member(histogram, place, "mean", check_number) &&
           check_each(histogram, place, check_histogram_member);
}

static bool check_tally_member(json_t *value, const struct place *place)
{
    if (!result_is_statistic(place->name))
        return (strcmp(place->name, "type") == 0 ? check_text : check_whole)(value, place);
    return (json_is_object(value) ? check_histogram : check_number)(value, place);
}

static bool check_tally(json_t *tally, const struct place *place)
{
    return check_each(tally, place, check_tally_member);
}

static bool check_typed_tally(json_t *tally, const struct place *place)
{
    return check_tally(tally, place) && check_member(tally, place, "type", check_text);
}

static bool check_totals(json_t *totals, const struct place *place)
{
    return check_each(totals, place, check_tally);
}

static bool check_typed_tallies(json_t *tallies, const struct place *place)
{
    return check_each(tallies, place, check_typed_tally);
}

static bool check_param(json_t *value, const struct place *place)
{
    return !(json_is_object(value) || json_is_array(value)) ||
           refuse(place, "must be a number, a text, true or false");
}

static bool check_params(json_t *params, const struct place *place)
{
    return check_each(params, place, check_param);
}

static bool check_format(json_t *value, const struct place *place)
{
    return result_number(value) == JSON_FILE_FORMAT ||
           refuse(place, "this Rung reads only format 1");
}

static bool check_root(json_t *root, const struct place *place)
{
    const char *kind = text_or_empty(root, "kind");
    if (*kind && strcmp(kind, "result") != 0)
        return refuse(place, "not a result, by its 'kind'; write one with 'rung run --json FILE'");
    if (!json_object_get(root, "format") || !json_object_get(root, "totals"))
        return refuse(place, "not a result: it lacks 'format' or 'totals'; write one with "
                             "'rung run --json FILE'");
    return check_member(root, place, "format", check_format) &&
           check_member(root, place, "ended", check_text) &&
           check_member(root, place, "digest", check_text) &&
           check_member(root, place, "cycles", check_whole) &&
           check_member(root, place, "totals", check_totals) &&
           check_optional(root, place, "measured_cycles", check_whole) &&
           check_optional(root, place, "arrays", check_typed_tallies) &&
           check_optional(root, place, "units", check_typed_tallies) &&
           check_optional(root, place, "params", check_params) &&
           check_optional(root, place, "statistics", check_object) &&
           check_optional(root, place, "host", check_object);
}

bool result_check_unit(const char *path, const char *name, json_t *unit, struct rung_error *error)
{
    struct place file = {NULL, path, error}, units = {&file, "units", error};
    return check_typed_tally(unit, &(struct place){&units, name, error});
}

bool result_check(const char *path, json_t *root, struct rung_error *error)
{
    return check_root(root, &(struct place){.name = path, .error = error});
}

void result_untag_overrides(json_t *root)
{
    static const char tagged[] = "=!!str ";
    json_t *overrides = json_object_get(root, "overrides");
    for (size_t i = 0; i < json_array_size(overrides); i++) {
        const char *text = json_string_value(json_array_get(overrides, i));
        const char *sign = text ? strchr(text, '=') : NULL;
        if (sign && strncmp(sign, tagged, strlen(tagged)) == 0)
            json_array_set_new(
                overrides, i,
                json_sprintf("%.*s=%s", (int)(sign - text), text, sign + strlen(tagged)));
    }
}

bool result_file_read(struct result_file *file, const char *path, struct rung_error *error)
{
    json_t *root = read_json_file(path, error);
    *file = (struct result_file){
        .path = path,
        .root = root,
        .ended = text_or_empty(root, "ended"),
        .digest = text_or_empty(root, "digest"),
        .totals = json_object_get(root, "totals"),
        .arrays = json_object_get(root, "arrays"),
        .units = json_object_get(root, "units"),
        .params = json_object_get(root, "params"),
        .statistics = json_object_get(root, "statistics"),
        .host = json_object_get(root, "host"),
    };
    if (!root || !result_check(path, root, error))
        return false;
    result_untag_overrides(root);
    result_whole(json_object_get(root, "cycles"), &file->cycles);
    if (!result_whole(json_object_get(root, "measured_cycles"), &file->measured_cycles))
        file->measured_cycles = file->cycles;
    return true;
}

void result_file_finish(struct result_file *file)
{
    json_decref(file->root);
}
