/* `rung import booksim`: a mesh or torus configuration as params of the shipped mesh. */
#include "common/destination.h"
#include "import.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    OUTPUT
};

static const struct option_row options[] = {
    [OUTPUT] = OUTPUT_OPTION,
};

enum {
    SIDE_MAX = 1024,
    VCS_MAX = 64,
    FLITS_MAX = 65535,
    DELAY_MAX = 300
};

struct translation {
    const struct booksim_config *config;
    FILE *yaml;
    FILE *notes; /* a line for each setting that is not honoured */
    struct rung_error *error;
    bool is_torus;
};

static const char *text_of(const struct translation *job, const char *name)
{
    return booksim_find(job->config, name)->value;
}

static bool is(const struct translation *job, const char *name, const char *value)
{
    return strcmp(text_of(job, name), value) == 0;
}

static void note(const struct translation *job, const char *name, const char *instead)
{
    const struct booksim_setting *setting = booksim_find(job->config, name);
    const char *origin = setting->line ? "" : " (BookSim's default)";
    struct rung_error line;
    booksim_refuse(job->config, setting, &line, "cannot honour %s = %s%s; using %s", name,
                   setting->value, origin, instead);
    (void)fprintf(job->notes, "%s\n", line.text);
    (void)fprintf(job->yaml, "  # Not honoured: %s = %s%s; using %s.\n", name, setting->value,
                  origin, instead);
}

static bool parse_real(const char *text, double *value)
{
    char *end;
    *value = strtod(text, &end);
    return end != text && !*end && !text[strspn(text, "0123456789.eE+-")];
}

/* After an error, which is kept, it gives `min`. */
static double real_of(const struct translation *job, const char *name, double min, double max)
{
    double value;
    if (parse_real(text_of(job, name), &value) && value >= min && value <= max)
        return value;
    if (!job->error->kind)
        booksim_refuse(job->config, booksim_find(job->config, name), job->error,
                       "%s must be one number from %g to %g, not '%s'", name, min, max,
                       text_of(job, name));
    return min;
}

static unsigned whole_of(const struct translation *job, const char *name, unsigned min,
                         unsigned max)
{
    double value = real_of(job, name, min, max);
    if (value != (unsigned)value && !job->error->kind)
        booksim_refuse(job->config, booksim_find(job->config, name), job->error,
                       "%s must be a whole number, not '%s'", name, text_of(job, name));
    return (unsigned)value;
}

static void put(const struct translation *job, const char *param, unsigned value)
{
    (void)fprintf(job->yaml, "  %s: %u\n", param, value);
}

static void translate_grid(const struct translation *job)
{
    put(job, "k", whole_of(job, "k", 1, SIDE_MAX));
    if (whole_of(job, "n", 1, 2) == 1)
        put(job, "rows", 1);
    (void)fprintf(job->yaml, "  wraps: %s\n", job->is_torus ? "true" : "false");
    put(job, "wire_delay", job->is_torus && whole_of(job, "use_noc_latency", 0, 1) ? 2 : 1);
}

static void translate_routing(const struct translation *job)
{
    bool is_adaptive = is(job, "routing_function", "min_adapt");
    if (is_adaptive)
        note(job, "routing_function", "Rung's own minimal adaptive routing");
    else if (!is(job, "routing_function", "dim_order") && !is(job, "routing_function", "dor"))
        note(job, "routing_function", "dim_order");
    (void)fprintf(job->yaml, "  routing: %s\n", is_adaptive ? "adaptive" : "dimension_order");
    unsigned vcs = whole_of(job, "num_vcs", 1U + job->is_torus + is_adaptive, VCS_MAX);
    if (job->is_torus && !is_adaptive && vcs % 2)
        note(job, "num_vcs", "classes that do not share the middle channel, which could deadlock");
    put(job, "vcs", vcs);
    put(job, "buffer", whole_of(job, "vc_buf_size", 1, FLITS_MAX));
}

static void translate_pipeline(const struct translation *job)
{
    put(job, "routing_delay", whole_of(job, "routing_delay", 0, DELAY_MAX));
    put(job, "vc_delay", whole_of(job, "vc_alloc_delay", 1, DELAY_MAX));
    unsigned allocation = whole_of(job, "sw_alloc_delay", 1, DELAY_MAX);
    if (allocation > 1)
        note(job, "sw_alloc_delay", "a pipelined allocator with the same latency");
    unsigned crossbar = allocation - 1 + whole_of(job, "st_prepare_delay", 0, DELAY_MAX) +
                        whole_of(job, "st_final_delay", 0, DELAY_MAX);
    if (crossbar == 0)
        note(job, "st_final_delay", "1");
    put(job, "crossbar_delay", crossbar ? crossbar : 1);
    put(job, "credit_delay", whole_of(job, "credit_delay", 0, DELAY_MAX));
}

static const char *pattern_of(const struct translation *job)
{
    static const char *const shared[] = {"uniform", "transpose", "bitcomp", "bitrev",
                                         "shuffle", "tornado",   "neighbor"};
    for (size_t i = 0; i < COUNT_OF(shared); i++) {
        if (is(job, "traffic", shared[i]))
            return shared[i];
    }
    bool is_permutation = strncmp(text_of(job, "traffic"), "randperm", strlen("randperm")) == 0;
    note(job, "traffic", is_permutation ? "another random permutation" : "uniform");
    return is_permutation ? "permutation" : "uniform";
}

static void translate_traffic(const struct translation *job)
{
    const char *pattern = pattern_of(job);
    (void)fprintf(job->yaml, "  traffic: %s\n", pattern);
    unsigned flits = whole_of(job, "packet_size", 1, FLITS_MAX);
    put(job, "packet_flits", flits);
    double load = real_of(job, "injection_rate", 0, FLITS_MAX);
    if (!whole_of(job, "injection_rate_uses_flits", 0, 1))
        load *= flits;
    if (load > 1)
        note(job, "injection_rate", "one flit a cycle, which is all that a link takes");
    (void)fprintf(job->yaml, "  load: %.12g\n", load > 1 ? 1 : load);
    if (!is(job, "sim_type", "latency") && !is(job, "sim_type", "throughput"))
        note(job, "sim_type", "open-loop traffic");
}

static void note_fixed_settings(const struct translation *job)
{
    const struct booksim_key *key;
    for (size_t i = 0; (key = booksim_key_at(i)); i++) {
        const char *honoured = key->honoured ? key->honoured : key->preset;
        double given;
        double wanted;
        bool are_numbers =
            parse_real(text_of(job, key->name), &given) && parse_real(honoured, &wanted);
        bool is_met = are_numbers ? given == wanted : is(job, key->name, honoured);
        if (key->role == BOOKSIM_FIXED && !is_met)
            note(job, key->name, honoured);
    }
}

static bool translate(struct translation *job)
{
    job->is_torus = is(job, "topology", "torus");
    if (!job->is_torus && !is(job, "topology", "mesh"))
        return booksim_refuse(job->config, booksim_find(job->config, "topology"), job->error,
                              "only a mesh or a torus can be imported, not '%s'",
                              text_of(job, "topology"));
    (void)fputs("# Imported from a BookSim configuration.\ninclude: mesh\n\nparams:\n", job->yaml);
    translate_grid(job);
    translate_routing(job);
    translate_pipeline(job);
    translate_traffic(job);
    note_fixed_settings(job);
    return !job->error->kind;
}

static bool write_yaml(const struct arguments *arguments, const char *yaml,
                       struct rung_error *error)
{
    const char *path = arguments->values[OUTPUT].text;
    struct destination destination;
    if (!destination_open(&destination, path, arguments, error))
        return false;
    bool written = fputs(yaml, destination.stream) >= 0 || host_error(error, "write", errno);
    bool done = destination_complete(&destination, written, error);
    destination_finish(&destination);
    return done;
}

/* Works in memory, so that a configuration that is refused leaves no output and no notes. */
static bool import(const struct arguments *arguments, const struct booksim_config *config,
                   struct rung_error *error)
{
    char *yaml = NULL;
    char *notes = NULL;
    size_t sizes[2];
    struct translation job = {config, open_memstream(&yaml, &sizes[0]),
                              open_memstream(&notes, &sizes[1]), error, false};
    bool done = job.yaml && job.notes && translate(&job);
    done = job.yaml && fclose(job.yaml) == 0 && done;
    done = job.notes && fclose(job.notes) == 0 && done;
    if (!done && !error->kind)
        host_error(error, "import the configuration", ENOMEM);
    done = done && write_yaml(arguments, yaml, error);
    if (done)
        (void)fputs(notes, stderr);
    free(yaml);
    free(notes);
    return done;
}

static enum status import_booksim(const struct arguments *arguments)
{
    struct booksim_config config;
    struct rung_error error = {0};
    bool done = booksim_config_read(&config, arguments->operands[0], &error) &&
                import(arguments, &config, &error);
    booksim_config_finish(&config);
    return done ? STATUS_DONE : report_error(&error);
}

const struct command import_booksim_command = {
    .name = "booksim",
    .doc = "Import a mesh or torus from BookSim 2, and name each setting that is not honoured",
    .operands = "CONFIG",
    .operands_min = 1,
    .operands_max = 1,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = import_booksim,
};
