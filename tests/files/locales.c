/* A program that embeds Rung may call setlocale(). Nothing that Rung reads or writes may change. */
#include "readers.h"
#include "support/command.h"
#include "support/suite.h"

#include <locale.h>
#include <rung/draft.h>
#include <rung/observer.h>
#include <rung/result.h>
#include <rung/unit.h>
#include <stdlib.h>
#include <string.h>

static const struct locale {
    const char *source, *charset, *one_and_a_half;
} locales[] = {
    {"tr_TR", "ISO-8859-9", "1,5"}, /* where 'I' is not the capital of 'i' either */
    {"./arabic", "UTF-8",
     "1\u066b5"}, /* a point of two bytes, as in ps_AF, which is slow to make */
};

static void enter_locale(const struct locale *locale)
{
    write_file("arabic", "LC_NUMERIC\ndecimal_point \"<U066B>\"\nthousands_sep \"<U066C>\"\n"
                         "grouping 3\nEND LC_NUMERIC\n");
    struct process localedef = process_complete(
        start_program((struct redirection){0}, WORDS("localedef", "--force", "-i", locale->source,
                                                     "-f", locale->charset, "./made")));
    ck_assert_int_eq(setenv("LOCPATH", ".", 1), 0);
    ck_assert_msg(setlocale(LC_ALL, "made"), "localedef: %.1000s", localedef.err);
    process_finish(&localedef);
}

static void leave_locale(const struct locale *locale)
{
    char text[16];
    (void)snprintf(text, sizeof text, "%g", 1.5);
    ck_assert_str_eq(text, locale->one_and_a_half);
    ck_assert_ptr_nonnull(setlocale(LC_ALL, "C"));
}

struct remark {
    double level;
};
RUNG_MESSAGE(remark, RUNG_FIELD(level));

struct talker {
    double level;
    RUNG_IN(remark) in;
    RUNG_OUT(remark) out;
};

static rung_cycle talk(struct talker *talker, rung_cycle now)
{
    if (now == 0) {
        rung_log(talker, "level %.2f", talker->level);
        rung_send(&talker->out, &(struct remark){talker->level});
    }
    if (rung_peek(&talker->in))
        rung_take(&talker->in);
    return RUNG_IDLE;
}

RUNG_UNIT(talker, "test.talker", "Logs and sends a real number", talk,
          RUNG_PARAM(level, 0, "", "The number", .max = 7.5),
          RUNG_PORT(in, remark, "From itself"), RUNG_PORT(out, remark, "To itself"));

static void tell_readings(FILE *file)
{
    for (enum reader reader = 0; reader < READERS; reader++) {
        write_file("sample", clean_samples[reader]);
        struct reading reading = read_with(reader, "sample");
        ck_assert_msg(reading.is_read, "%s: %s", reader_names[reader], reading.said.text);
        (void)fprintf(file, "%s\n", reading.said.text);
    }
    write_file("sample", "0 0\n64 0.75\n");
    (void)fprintf(file, "%s\n", read_with(SIZES, "sample").said.text);
}

static struct rung_topology *load(const struct rung_registry *registry, const char *level,
                                  struct rung_error *error)
{
    struct rung_draft *draft = rung_draft_create("draft");
    rung_draft_set(draft, "include", "%s/topologies/leaf-spine.yaml", getenv("RUNG_SOURCE"));
    rung_draft_set(draft, "clock", "%gGHz", 2.5);
    rung_draft_add_unit(draft, "test.talker", "talker");
    rung_draft_set(draft, "level", "%g + %s", 0.25, level);
    rung_draft_add_link(draft, "talker.out -> talker.in");
    struct rung_topology *topology = rung_draft_load(
        draft, registry,
        WORDS("leaves=2", "spines=1", "hosts=2", "packets=5", "load=0.35", "link_log=links.csv"),
        error);
    rung_draft_destroy(draft);
    return topology;
}

/* The result is the same in every run, but for `host`, which comes last. */
static void tell_result(FILE *file, struct rung_simulation *simulation)
{
    struct rung_error error = {0};
    struct rung_result *result = rung_simulation_result(simulation, &error);
    struct rung_json_options options = {.further = "{\"own\": 0.125}"};
    FILE *json = fopen("result.json", "we");
    ck_assert_msg(result && rung_result_write_json(result, options, json, &error), "%s",
                  error.text);
    ck_assert_int_eq(fclose(json), 0);
    rung_result_destroy(result);
    char *text = read_file("result.json"), *links = read_file("links.csv");
    char *host = strstr(text, "\n  \"host\": {");
    ck_assert_ptr_nonnull(host);
    (void)fprintf(file, "%.*s\n%s", (int)(host - text), text, links);
    free(text);
    free(links);
}

static void tell_run(FILE *file, const struct rung_topology *topology,
                     enum rung_trace_format format)
{
    struct rung_error error = {0};
    struct rung_observer_options watching = {.trace = {.file = file, .format = format, .log = file},
                                             .sample = {.file = file, .every = 50}};
    struct rung_options options = {.threads = 1,
                                   .observer = rung_observer_create(topology, &watching, &error)};
    struct rung_simulation *simulation =
        options.observer ? rung_simulation_create(topology, &options, &error) : NULL;
    ck_assert_msg(simulation && rung_simulation_run(simulation, RUNG_IDLE, &error) &&
                      rung_observer_finish(options.observer, simulation, &error),
                  "%s", error.text);
    tell_result(file, simulation);
    rung_simulation_destroy(simulation);
    rung_observer_destroy(options.observer);
}

/* Each reader's result, two errors, the flat topology, traces, a log, samples, JSON and CSV. */
static char *tell_everything(void)
{
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    tell_readings(file);
    struct rung_error error = {0};
    struct rung_registry *registry = rung_registry_create(&error);
    ck_assert(rung_registry_add_shipped(registry, &error) &&
              rung_registry_add_own(registry, &error));
    ck_assert_ptr_null(load(registry, "9.5", &error));
    (void)fprintf(file, "%s\n", error.text);
    struct rung_topology *topology = load(registry, "1.5", &error);
    ck_assert_msg(topology && rung_topology_write(topology, file, &error), "%s", error.text);
    tell_run(file, topology, RUNG_TRACE_VCD);
    tell_run(file, topology, RUNG_TRACE_CHROME);
    rung_topology_destroy(topology);
    rung_registry_destroy(registry);
    ck_assert_int_eq(fclose(file), 0);
    return text;
}

START_TEST(a_locale_changes_nothing)
{
    char *usual = tell_everything();
    assert_contains(usual, "ends at 0.75");
    assert_contains(usual, "at most 7.5, not 9.75");
    assert_contains(usual, "level 1.75");
    assert_contains(usual, "\"level\":1.75");
    assert_contains(usual, "\"own\": 0.125");
    assert_contains(usual, "\"load\": 0.35");
    enter_locale(&locales[_i]);
    char *local = tell_everything();
    leave_locale(&locales[_i]);
    size_t at = 0;
    while (usual[at] && usual[at] == local[at])
        at++;
    size_t start = at < 60 ? 0 : at - 60;
    ck_assert_msg(usual[at] == local[at], "'%.90s' became '%.90s'", usual + start, local + start);
    free(usual);
    free(local);
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_loop_test(tests, a_locale_changes_nothing, 0, sizeof locales / sizeof locales[0]);
}
