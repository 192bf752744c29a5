/* Reads results, sweeps and benchmarks, and checks all that the charts rely on. */
#include "common/json_file.h"
#include "input.h"
#include "values.h"

#include <math.h>
#include <string.h>

struct reader {
    const struct text_file *file;
    struct scratch *scratch;
    const char *at;
    struct input *input;
};

typedef void member_reader(struct reader *reader, const char *key);

static _Noreturn void refuse(const struct reader *reader, const char *cause)
{
    const char *fault = *reader->at ? "not valid JSON" : "the file is cut short";
    text_file_refuse(reader->file, reader->at,
                     scratch_text(reader->scratch, "%s: %s", fault, cause), reader->scratch->error);
    scratch_leave(reader->scratch);
}

static bool is_next(struct reader *reader, char symbol)
{
    reader->at += strspn(reader->at, JSON_BLANKS);
    return *reader->at == symbol;
}

static void take(struct reader *reader, char symbol, const char *otherwise)
{
    if (!is_next(reader, symbol))
        refuse(reader, otherwise);
    reader->at++;
}

/* The value becomes that member of the object. */
static json_t *read_value(struct reader *reader, json_t *object, const char *key)
{
    json_t *value = read_json_value(reader->file, &reader->at, reader->scratch->error);
    if (!value)
        scratch_leave(reader->scratch);
    return scratch_set(reader->scratch, object, key, value);
}

/* Member by member: as one value, the units of a large result would take ten times its size. */
static void read_object(struct reader *reader, member_reader *read_member)
{
    json_t *holder = scratch_keep(reader->scratch, json_object());
    take(reader, '{', "'{' expected");
    while (!is_next(reader, '}')) {
        if (json_object_size(holder) > 0)
            take(reader, ',', "',' or '}' expected");
        if (!is_next(reader, '"'))
            refuse(reader, "a name in quotes expected");
        const char *key = json_string_value(read_value(reader, holder, "key"));
        take(reader, ':', "':' expected");
        read_member(reader, key);
    }
    reader->at++;
}

static void read_unit(struct reader *reader, const char *path)
{
    /* The root holds each unit until the next replaces it. */
    json_t *unit = read_value(reader, reader->input->root, "units");
    if (!result_check_unit(reader->file->path, path, unit, reader->scratch->error))
        scratch_leave(reader->scratch);
    grids_add(reader->scratch, &reader->input->grids, path, unit);
}

static void read_top_member(struct reader *reader, const char *key)
{
    json_t *root = reader->input->root;
    if (json_object_get(root, key))
        refuse(reader, scratch_text(reader->scratch, "'%.100s' is given twice", key));
    if (strcmp(key, "units") == 0 && is_next(reader, '{')) {
        read_object(reader, read_unit);
        scratch_set(reader->scratch, root, key, json_object());
    } else {
        (void)read_value(reader, root, key);
    }
}

enum shape {
    NUMBER,
    TEXT,
    LIST,
    OBJECT,
};

/* In a path, `*` is each member or item, and what follows a `?` may be missing or null. */
static const struct rule {
    enum input_kind kind;
    const char *path;
    enum shape shape;
} rules[] = {
    {INPUT_RESULT, "measured_cycles", NUMBER},
    {INPUT_RESULT, "?host.?profile.workers.*.work_seconds", NUMBER},
    {INPUT_RESULT, "?host.?profile.workers.*.transfer_seconds", NUMBER},
    {INPUT_RESULT, "?host.?profile.workers.*.wait_seconds", NUMBER},
    {INPUT_RESULT, "?host.?profile.type_seconds.*", NUMBER},
    {INPUT_SWEEP, "points", LIST},
    {INPUT_SWEEP, "points.*.values", OBJECT},
    {INPUT_SWEEP, "points.*.ended", TEXT},
    {INPUT_SWEEP, "points.*.?cycles", NUMBER},
    {INPUT_SWEEP, "points.*.?latency", NUMBER},
    {INPUT_BARRIER, "rows.*.barrier", TEXT},
    {INPUT_BARRIER, "rows.*.workers", NUMBER},
    {INPUT_BARRIER, "rows.*.phase_nanoseconds.median", NUMBER},
    {INPUT_SCALING, "rows.*.threads", NUMBER},
    {INPUT_SCALING, "rows.*.?measured.speedup.median", NUMBER},
    {INPUT_SCALING, "rows.*.projected.speedup", NUMBER},
};

/* NULL if the value has the shape. */
static const char *shape_fault(const json_t *value, enum shape shape)
{
    switch (shape) {
    case NUMBER:
        return isnan(result_number(value)) ? "must be a number" : NULL;
    case TEXT:
        return json_is_string(value) ? NULL : "must be a text";
    case LIST:
        return json_is_array(value) ? NULL : "must be a list";
    default:
        return json_is_object(value) ? NULL : "must be an object";
    }
}

/* `place` is the way to the value, with a slash in front. */
static void check(const struct reader *reader, json_t *value, const char *path, enum shape shape,
                  const char *place)
{
    const char *fault = *path ? NULL : shape_fault(value, shape);
    if (*path == '*' && !json_is_object(value) && !json_is_array(value))
        fault = "must be a list or an object";
    if (fault || !value)
        scratch_refuse(reader->scratch, "%s: %s: %s", reader->file->path, place + 1,
                       value ? fault : "is missing");
    if (!*path)
        return;
    bool is_optional = *path == '?';
    path += is_optional;
    size_t length = strcspn(path, ".");
    const char *rest = path + length + (path[length] == '.');
    char inner[512];
    if (*path != '*') {
        json_t *member = json_object_getn(value, path, length);
        (void)snprintf(inner, sizeof inner, "%.400s/%.*s", place, (int)length, path);
        if (!is_optional || (member && !json_is_null(member)))
            check(reader, member, rest, shape, inner);
        return;
    }
    for_each_member (member, value) {
        (void)snprintf(inner, sizeof inner, "%.400s/%.100s", place, member.key);
        check(reader, member.value, rest, shape, inner);
    }
    for (size_t i = 0; i < json_array_size(value); i++) {
        (void)snprintf(inner, sizeof inner, "%.400s/%zu", place, i);
        check(reader, json_array_get(value, i), rest, shape, inner);
    }
}

const char *input_kind_name(enum input_kind kind)
{
    static const char *const names[INPUT_KINDS] = {
        [INPUT_RESULT] = "result",   [INPUT_SAMPLES] = "samples", [INPUT_SWEEP] = "sweep",
        [INPUT_BARRIER] = "barrier", [INPUT_SCALING] = "scaling",
    };
    return names[kind];
}

/* INPUT_KINDS for none. As for `rung compare`, totals alone make a result. */
static enum input_kind kind_of(const json_t *root)
{
    if (json_object_get(root, "totals"))
        return INPUT_RESULT;
    enum input_kind kind = INPUT_RESULT;
    while (kind < INPUT_KINDS && strcmp(text_at(root, "kind"), input_kind_name(kind)) != 0)
        kind++;
    return kind == INPUT_SAMPLES ? INPUT_KINDS : kind;
}

void input_read_json(struct input *input, const struct text_file *file, struct scratch *scratch)
{
    struct reader reader = {file, scratch, file->text, input};
    input->root = scratch_keep(scratch, json_object());
    read_object(&reader, read_top_member);
    if (!is_next(&reader, '\0'))
        refuse(&reader, "end of file expected");
    input->kind = kind_of(input->root);
    if (input->kind == INPUT_KINDS)
        scratch_refuse(scratch, "%s: this JSON is no result, sweep or output of 'rung bench'",
                       file->path);
    if (number_at(input->root, "format") != JSON_FILE_FORMAT)
        scratch_refuse(scratch, "%s: format: this Rung reads only format 1", file->path);
    if (input->kind == INPUT_RESULT && !result_check(file->path, input->root, scratch->error))
        scratch_leave(scratch);
    result_untag_overrides(input->root);
    grids_drop_idle_ratios(&input->grids, json_object_get(input->root, "statistics"));
    for (size_t i = 0; i < COUNT_OF(rules); i++) {
        if (rules[i].kind == input->kind)
            check(&reader, input->root, rules[i].path, rules[i].shape, "");
    }
}
