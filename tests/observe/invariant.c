/* On random graphs: what is observed never depends on how the run is made, nor changes its result.
 */
#include "engine/chaos.h"
#include "support/json.h"
#include "support/run.h"
#include "support/suite.h"

#include <rung/internal/ranks.h>
#include <rung/observer.h>
#include <rung/verify.h>
#include <stdlib.h>

enum {
    TRACE,
    SAMPLES,
    WARNINGS,
    STREAM_COUNT
};

struct observed {
    char *texts[STREAM_COUNT];
    size_t sizes[STREAM_COUNT];
    char digest[RUNG_DIGEST_LENGTH + 1];
};

struct way {
    struct rung_options options;
    bool traces, moves;
    uint32_t ranks; /* which threads play; 0 for none */
};

static struct run start_graph(struct chaos_graph *graph, int seed)
{
    chaos_graph_init(graph, (uint64_t)seed);
    graph->cycles = graph->cycles ? graph->cycles : 4000;
    graph->cycles = rung_earlier(graph->cycles, 30000 / graph->node_count);
    char *yaml = chaos_graph_yaml(graph);
    struct run run = run_whole(
        yaml,
        (struct rung_options){.cycles = graph->cycles, .warmup = graph->warmup, .threads = 1});
    free(yaml);
    return run;
}

static void warn(void *stream, const char *text)
{
    (void)fprintf(stream, "%s\n", text);
}

static void simulate(struct run *run, struct way way)
{
    run->simulation = rung_simulation_create(run->topology, &way.options, &run->error);
    ck_assert_msg(run->simulation, "%s", run->error.text);
    for (uint32_t cycle = 1; way.moves && cycle < 200; cycle += 1 + cycle / 4) {
        ck_assert(rung_simulation_run(run->simulation, cycle, &run->error));
        ck_assert(rung_simulation_set_threads(run->simulation, 1 + cycle % 3, &run->error));
    }
    run_until(run, RUNG_IDLE);
    ck_assert(rung_observer_finish(way.options.observer, run->simulation, &run->error));
}

struct sighting {
    struct rung_topology *topology;
    struct rung_observer_options options;
    struct way way;
    char *digest;
};

static void observe_on(struct rung_ranks *ranks, void *context)
{
    struct sighting own = *(struct sighting *)context;
    struct run run = {.topology = own.topology};
    own.options.ranks = own.way.options.ranks = ranks;
    own.way.options.observer = rung_observer_create(run.topology, &own.options, &run.error);
    ck_assert_msg(own.way.options.observer, "%s", run.error.text);
    simulate(&run, own.way);
    if (rung_ranks_self(ranks) == 0)
        memcpy(own.digest, run_outcome(&run)->digest, RUNG_DIGEST_LENGTH + 1);
    run.topology = NULL;
    run_finish(&run);
    rung_observer_destroy(own.way.options.observer);
}

static struct observed observe(const struct run *plain, const struct chaos_graph *graph,
                               struct rung_observer_options options, struct way way)
{
    struct observed observed;
    FILE *streams[STREAM_COUNT];
    for (int i = 0; i < STREAM_COUNT; i++)
        streams[i] = open_memstream(&observed.texts[i], &observed.sizes[i]);
    options.trace.file = way.traces ? streams[TRACE] : NULL;
    options.sample.file = streams[SAMPLES];
    options.watchdog.warn = warn;
    options.watchdog.context = streams[WARNINGS];
    way.options.cycles = graph->cycles;
    way.options.warmup = graph->warmup;
    struct sighting sighting = {plain->topology, options, way, observed.digest};
    struct rung_error error;
    if (way.ranks)
        ck_assert(rung_ranks_play(way.ranks, observe_on, &sighting, &error));
    else
        observe_on(NULL, &sighting);
    for (int i = 0; i < STREAM_COUNT; i++)
        ck_assert_int_eq(fclose(streams[i]), 0);
    return observed;
}

static void observed_finish(struct observed *observed)
{
    for (int i = 0; i < STREAM_COUNT; i++)
        free(observed->texts[i]);
}

START_TEST(every_way_to_run_gives_the_same_bytes)
{
    const struct way ways[] = {
        {{.threads = 1}, .traces = true},
        {{.threads = 1}, .traces = false}, /* so that links are rings */
        {{.threads = 1, .lockstep = true}, .traces = true},
        {{.threads = 3, .partition = RUNG_PARTITION_RANDOM}, .traces = true},
        {{.threads = 2}, .traces = true, .moves = true},
        {{.threads = 1}, .traces = false, .moves = true},
        {{.threads = 1 + (uint32_t)_i / 2 % 2}, .traces = true, .ranks = 2 + (uint32_t)_i / 4 % 2},
        {{.threads = 1, .partition = RUNG_PARTITION_RANDOM}, .traces = _i % 4 == 0, .ranks = 4},
    };
    struct chaos_graph graph;
    struct run plain = start_graph(&graph, _i);
    rung_cycle cycles = run_outcome(&plain)->cycles;
    const rung_cycle starts[] = {0, cycles / 2, cycles ? cycles - 1 : 0, cycles, cycles + 1};
    struct rung_observer_options options = {
        .trace = {.format = _i % 2 ? RUNG_TRACE_CHROME : RUNG_TRACE_VCD, .from = starts[_i % 5]},
        .sample.every = 1 + cycles / 100 + (rung_cycle)_i % 7 * 9,
        .watchdog.limit = 1 + (rung_cycle)_i % 11,
    };
    const char *const some[] = {"n0", graph.node_count > 1 ? "n*1" : NULL, NULL};
    options.trace.units = _i % 3 ? NULL : some;
    options.sample.units = _i % 4 == 1 ? some : NULL;
    options.trace.to = _i % 7 == 3 ? options.trace.from + 30 : 0;
    struct observed first = observe(&plain, &graph, options, ways[0]);
    for (size_t way = 1; way < sizeof ways / sizeof ways[0]; way++) {
        struct observed other = observe(&plain, &graph, options, ways[way]);
        ck_assert_str_eq(other.digest, run_outcome(&plain)->digest);
        for (int i = ways[way].traces ? TRACE : SAMPLES; i < STREAM_COUNT; i++)
            ck_assert_msg(strcmp(first.texts[i], other.texts[i]) == 0, "way %zu, stream %d", way,
                          i);
        observed_finish(&other);
    }
    observed_finish(&first);
    run_finish(&plain);
}
END_TEST

static json_t *flow_of(json_t *event, const char *direction)
{
    return json_object_get(event, direction) ? json_object_get(event, "bind_id") : NULL;
}

/* The units' own counters say how many there must be. */
START_TEST(a_trace_holds_each_send_and_each_take_of_what_was_sent)
{
    struct chaos_graph graph;
    struct run plain = start_graph(&graph, _i);
    struct rung_observer_options options = {.trace.format = RUNG_TRACE_CHROME,
                                            .sample.every = 1000};
    struct observed observed =
        observe(&plain, &graph, options, (struct way){{.threads = 3}, .traces = true});
    json_t *trace = parse_json(observed.texts[TRACE]);
    json_t *events = member_at(trace, "traceEvents");
    json_t *sent = json_object();
    json_int_t from =
        (json_int_t)(run_outcome(&plain)->cycles - run_outcome(&plain)->measured_cycles);
    uint64_t sends = 0;
    uint64_t takes = 0;
    for (size_t i = 0; i < json_array_size(events); i++) {
        json_t *event = json_array_get(events, i);
        json_t *fields = json_object_get(event, "args");
        bool is_measured = json_integer_value(json_object_get(event, "ts")) >= from;
        if (flow_of(event, "flow_out")) {
            json_object_set(sent, json_string_value(flow_of(event, "flow_out")), fields);
            sends += is_measured;
        } else if (flow_of(event, "flow_in")) {
            const char *flow = json_string_value(flow_of(event, "flow_in"));
            ck_assert(json_equal(json_object_get(sent, flow), fields));
            takes += is_measured;
        }
    }
    ck_assert_uint_eq(sends, run_counter(&plain, "test.chaos", "sent"));
    ck_assert_uint_eq(takes, run_counter(&plain, "test.chaos", "taken"));
    json_decref(sent);
    json_decref(trace);
    observed_finish(&observed);
    run_finish(&plain);
}
END_TEST

START_TEST(verification_raises_no_false_alarm)
{
    struct chaos_graph graph;
    struct run run = start_graph(&graph, _i);
    struct rung_options options = {.cycles = graph.cycles, .warmup = graph.warmup};
    struct rung_verifier verifier;
    ck_assert_msg(rung_verifier_init(&verifier, run.topology, &options, &run.error), "%s",
                  run.error.text);
    ck_assert_uint_eq(verifier.cycles, run_outcome(&run)->cycles);
    for (unsigned trial = 0; rung_trial_name(trial); trial++) {
        struct rung_difference difference;
        ck_assert(rung_verifier_try(&verifier, trial, &difference, &run.error));
        ck_assert_msg(!difference.is_found, "%.3000s", difference.text);
    }
    run_finish(&run);
}
END_TEST

static void watch_differently(struct rung_ranks *ranks, void *context)
{
    struct run run = run_load(context);
    struct rung_observer_options options = {.watchdog.limit = 9 + ranks->self, .ranks = ranks};
    ck_assert_ptr_null(rung_observer_create(run.topology, &options, &run.error));
    ck_assert_str_eq(run.error.text, "ranks 0 and 1 have different options for their observers");

    options.ranks = NULL;
    struct rung_observer *lone = rung_observer_create(run.topology, &options, &run.error);
    struct rung_error error =
        run_to_failure(context, (struct rung_options){.observer = lone, .ranks = ranks});
    ck_assert_str_eq(error.text, "a simulation and its observer must have the same ranks");
    rung_observer_destroy(lone);
    run_finish(&run);
}

START_TEST(observers_that_would_fall_out_of_step_are_refused)
{
    struct rung_error error;
    ck_assert(rung_ranks_play(2, watch_differently,
                              "units: {a: {type: basic.relay}}\nlinks: [a.out -> a.in]", &error));
}
END_TEST

void add_tests(TCase *tests)
{
    const char *wanted = getenv("RUNG_TEST_GRAPHS");
    int graphs = wanted ? (int)strtod(wanted, NULL) : 40;
    tcase_add_loop_test(tests, every_way_to_run_gives_the_same_bytes, 0, graphs);
    tcase_add_loop_test(tests, a_trace_holds_each_send_and_each_take_of_what_was_sent, 0, 20);
    tcase_add_loop_test(tests, verification_raises_no_false_alarm, 0, 20);
    tcase_add_test(tests, observers_that_would_fall_out_of_step_are_refused);
}
