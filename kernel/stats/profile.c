#include "stats/profile.h"

#include "base/error.h"
#include "base/format.h"
#include "base/lookalike.h"
#include "stats/totals.h"

#include <errno.h>
#include <rung/internal/hint.h>
#include <rung/internal/unicode.h>
#include <stdlib.h>
#include <string.h>

const struct rung_profile *rung_result_profile(const struct rung_result *result)
{
    return result->facts.profile;
}

static json_t *workers_json(const struct rung_profile *profile)
{
    json_t *workers = json_array();
    for (uint32_t i = 0; i < profile->worker_count; i++) {
        const struct rung_worker_profile *worker = &profile->workers[i];
        json_t *entry = json_pack("{si si sf sf sf}", "units", (int)worker->units, "neighbours",
                                  (int)worker->neighbours, "work_seconds", worker->work_seconds,
                                  "transfer_seconds", worker->transfer_seconds, "wait_seconds",
                                  worker->wait_seconds);
        workers = rung_json_append(workers, entry);
    }
    return workers;
}

void rung_profile_write(struct rung_json_writer *writer, const struct rung_profile *profile,
                        const struct rung_topology *topology)
{
    rung_json_open(writer, "profile");
    rung_json_member(writer, "clusters", rung_json_natural(profile->clusters));
    rung_json_member(writer, "cut_links", rung_json_natural(profile->cut_links));
    rung_json_member(writer, "window_cycles", rung_json_natural(profile->window_cycles));
    rung_json_member(writer, "windows", rung_json_natural(profile->windows));
    rung_json_member(writer, "critical_seconds", rung_json_real(profile->critical_seconds));
    rung_json_member(writer, "imbalance", rung_json_real(profile->imbalance));
    rung_json_member(writer, "workers", workers_json(profile));
    rung_json_open(writer, "type_seconds");
    for (uint32_t i = 0; i < profile->type_count; i++) {
        const struct rung_type_profile *type = &profile->types[i];
        rung_json_member(writer, type->name ? type->name : "(engine)",
                         rung_json_real(type->seconds));
    }
    rung_json_close(writer);
    rung_json_open(writer, "unit_seconds");
    for (uint32_t unit = 0; unit < rung_topology_unit_count(topology) && !writer->failure; unit++)
        rung_json_member(writer, rung_topology_unit_path(topology, unit),
                         rung_json_real(profile->unit_seconds[unit]));
    rung_json_close(writer);
    rung_json_close(writer);
}

static json_t *parse(FILE *stream, const char *path, struct rung_error *error)
{
    json_error_t problem;
    locale_t locale = rung_c_locale_enter();
    json_t *root = json_loadf(stream, 0, &problem);
    rung_c_locale_leave(locale);
    if (!root) {
        struct rung_location place = {path, problem.line > 0 ? (uint32_t)problem.line : 0,
                                      problem.column > 0 ? (uint32_t)problem.column : 1};
        rung_error_at(error, place, "not a result in UTF-8 JSON: %s", problem.text);
        const char *near = strstr(problem.text, "near '`'") ? RUNG_FENCE : problem.text;
        rung_hint_pasted(error, near, strlen(near));
    }
    return root;
}

static json_t *load(const char *path, struct rung_error *error)
{
    FILE *file = fopen(path, "re");
    if (!file) {
        rung_error_at(error, (struct rung_location){.file = path}, "cannot open: %s",
                      strerror(errno));
        return NULL;
    }
    FILE *stream = rung_utf8_stream(file);
    json_t *root = stream ? parse(stream, path, error) : NULL;
    if (stream)
        (void)fclose(stream);
    else
        rung_error_no_memory(error);
    (void)fclose(file);
    return root;
}

static bool read_weights(const json_t *root, const struct rung_topology *topology, const char *path,
                         double *weights, struct rung_error *error)
{
    struct rung_location place = {.file = path};
    const json_t *format = json_object_get(root, "format");
    if (format && json_number_value(format) != RUNG_RESULT_FORMAT)
        return rung_error_at(error, place, "format: this Rung reads only format %d",
                             RUNG_RESULT_FORMAT);
    const json_t *profile = json_object_get(json_object_get(root, "host"), "profile");
    const json_t *seconds = json_object_get(profile, "unit_seconds");
    if (!json_is_object(seconds))
        return rung_error_at(error, place, "holds no profile; write it with --profile --json");
    for (uint32_t unit = 0; unit < rung_topology_unit_count(topology); unit++) {
        const char *name = rung_topology_unit_path(topology, unit);
        const json_t *weight = json_object_get(seconds, name);
        if (!weight)
            return rung_error_at(error, place, "has no unit %s; profile this topology", name);
        weights[unit] = json_number_value(weight);
        if (!json_is_number(weight) || weights[unit] < 0 || weights[unit] > 1e12)
            return rung_error_at(error, place, "the time of %s is no number of seconds", name);
    }
    return true;
}

double *rung_profile_read_weights(const struct rung_topology *topology, const char *path,
                                  struct rung_error *error)
{
    json_t *root = load(path, error);
    if (!root)
        return NULL;
    double *weights = calloc((size_t)rung_topology_unit_count(topology) + 1, sizeof *weights);
    bool done =
        weights ? read_weights(root, topology, path, weights, error) : rung_error_no_memory(error);
    json_decref(root);
    if (done)
        return weights;
    free(weights);
    return NULL;
}
