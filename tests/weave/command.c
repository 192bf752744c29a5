/* The modes as a user meets them. */
#include "chip.h"
#include "support/json.h"

#include <rung/cache.h>
#include <stdlib.h>

#define SMALL "cpu", "--set", "cores=2", "--set", "program.sample=100"

static json_t *result_of(struct process run)
{
    ck_assert_msg(run.status == 0, "%s", run.err);
    json_t *result = parse_json(run.out);
    process_finish(&run);
    return result;
}

static void assert_has_keys_of(json_t *object, json_t *other)
{
    const char *key;
    json_t *value;
    json_object_foreach(other, key, value)
    {
        ck_assert_msg(json_object_get(object, key), "%s is missing", key);
        if (json_is_object(value))
            assert_has_keys_of(json_object_get(object, key), value);
    }
}

START_TEST(a_result_states_its_mode_and_keeps_the_exact_names)
{
    json_t *exact = result_of(RUNG("run", SMALL, "--per-unit", "--json", "-"));
    json_t *fast = result_of(RUNG("run", SMALL, "--per-unit", "--json", "-", "--mode",
                                  "bound-weave", "--interval", "500"));
    assert_member(exact, "mode", "\"exact\"");
    assert_member(exact, "interval", "null");
    assert_member(fast, "mode", "\"bound-weave\"");
    assert_member(fast, "interval", "500");
    assert_member(fast, "totals/mem.cache/units", "8");
    for (const char *const *part = WORDS("totals", "arrays", "units"); *part; part++) {
        assert_has_keys_of(member_at(fast, *part), member_at(exact, *part));
        ck_assert_uint_eq(json_object_size(member_at(fast, *part)),
                          json_object_size(member_at(exact, *part)));
    }
    json_decref(exact);
    json_decref(fast);
}
END_TEST

START_TEST(the_summary_states_the_mode_and_the_interference)
{
    struct process run = RUNG("run", SMALL, "--mode", "bound");
    assert_contains(run.out, "Approximate: in the mode bound, with an interval of 1,000 cycles.\n");
    assert_contains(run.out, "  cpu.ooo interference\n");
    process_finish(&run);
    run = RUNG("run", SMALL, "--mode", "exact");
    ck_assert_ptr_null(strstr(run.out, "Approximate"));
    process_finish(&run);
}
END_TEST

START_TEST(a_checkpoint_keeps_the_mode)
{
    json_t *whole =
        result_of(RUNG("run", "big-little", "--set", "cores=2", "--set", "program.sample=100",
                       "--mode", "bound-weave", "--interval", "300", "--checkpoint", "saved",
                       "--checkpoint-at", "1234", "--json", "-"));
    json_t *resumed = result_of(RUNG("resume", "saved", "--threads", "2", "--json", "-"));
    assert_member(resumed, "interval", "300");
    ck_assert(json_equal(member_at(resumed, "digest"), member_at(whole, "digest")));
    json_decref(whole);
    json_decref(resumed);
}
END_TEST

START_TEST(every_trial_of_verify_agrees)
{
    struct process run = RUNG("verify", "oltp-ooo", "--set", "cores=2", "--set",
                              "program.sample=20", "--mode", "bound-weave");
    ck_assert_msg(run.status == 0, "%s%s", run.out, run.err);
    process_finish(&run);
}
END_TEST

START_TEST(what_a_mode_cannot_serve_is_refused_by_name)
{
    write_chip("  core: {type: cpu.inorder}\n  memory: {type: mem.fixed}\n"
               "links:\n  - core.threads <-> program.cores[0]\n  - core.data <-> memory.up[0]\n");
    const struct {
        const char *const *words;
        const char *message;
    } cases[] = {
        {WORDS("run", "pipeline", "--mode", "bound"),
         "fetch: only --mode exact can serve a core of the type cpu.fetch"},
        {WORDS("run", "chip.yaml", "--mode", "bound-weave"),
         "chip.yaml:4:3: core: only --mode exact can serve it: its port 'data' leads to memory, "
         "and not to a mem.cache"},
        {WORDS("run", "cpu", "--mode", "bound", "--set", "core=light", "--set",
               "cpu.core.buffered_lines=64"),
         "cpu[0].core: only --mode exact can serve a core with a buffer"},
        {WORDS("run", "coherence-test", "--mode", "bound"),
         "tester: only --mode exact can serve a mem.tester"},
        {WORDS("run", "three-units", "--mode", "bound"),
         "as the topology has no cpu.inorder or cpu.ooo on a cpu.scheduler"},
        {WORDS("run", "cpu", "--mode", "bound", "--set", "cpu.l2_size=1000"), "cpu[0].caches.l2: "},
        {WORDS("run", "cpu", "--mode", "bound", "--set", "cpu.l2_prefetcher=strid"),
         "unknown prefetcher 'strid'; did you mean 'stride'?"},
        {WORDS("run", "cpu", "--mode", "bound", "--set", "cpu.core.alu=fast"),
         "cpu[0].core: the timing 'fast' is not like"},
        {WORDS("run", "cpu", "--mode", "bound-wave"),
         "unknown mode 'bound-wave'; did you mean 'bound-weave'?"},
        {WORDS("run", "cpu", "--interval", "10"),
         "--interval needs --mode bound-weave or --mode bound"},
        {WORDS("run", "cpu", "--mode", "bound", "--interval", "0"), "--interval"},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        struct process run = process_complete(start_rung((struct redirection){0}, cases[i].words));
        assert_contains(run.err, cases[i].message);
        ck_assert_int_eq(run.status, 2);
        process_finish(&run);
    }
}
END_TEST

START_TEST(private_caches_that_a_record_cannot_describe_are_refused)
{
    static const char *const cases[][2] = {
        {"--set=line=16", "first[0]: only --mode exact can serve it: its lines differ in size from "
                          "those of first[1]"},
        {"--set=first[1].latency=511", "first[1]: only --mode exact can serve it: a hit takes 513 "
                                       "ticks of its core, and the other modes serve 512"},
    };
    write_chip("  core: {type: cpu.ooo}\n"
               "  first[s < 2]: {type: mem.cache, line: 64 if s else line}\n"
               "  memory[s < 2]: {type: mem.fixed, line: 64 if s else line}\n"
               "params: {line: 64}\n"
               "set: {program.sample: 1}\n"
               "links:\n"
               "  - core.threads <-> program.cores[0]\n"
               "  - core.code <-> first[0].cpu\n"
               "  - core.data <-> first[1].cpu\n"
               "  - first[s].down[0] <-> memory[s].up[0]\n");
    json_decref(result_of(RUNG("run", "chip.yaml", cases[_i][0], "--cycles=9", "--json=-")));
    struct process run = RUNG("run", "chip.yaml", cases[_i][0], "--mode=bound-weave");
    assert_contains(run.err, cases[_i][1]);
    ck_assert_int_eq(run.status, 2);
    process_finish(&run);
}
END_TEST

/* Late enough for the stretch to be a head start. */
static uint32_t err_in_time(const struct rung_cache_set *set, const uint32_t *candidates,
                            uint32_t count)
{
    uint64_t *calls = set->state;
    return ++*calls == 300 ? set->ways : candidates[count - 1];
}

static const struct rung_replacement wild = {.state_size = sizeof(uint64_t), .victim = err_in_time};
RUNG_EXTENSION(wild, RUNG_REPLACEMENT, "wild", "Once picks a way that does not exist");

START_TEST(a_policy_that_errs_fails_the_run)
{
    static const char *const cases[][2] = {
        {"first.replacement=wild", ": in first[0], the replacement policy 'wild' chose a way"},
        {"second.replacement=wild", ": in second[0], the replacement policy 'wild' chose a way"},
    };
    write_rounds(&(struct body){UOPS(UOP(LOAD, 1, 2)), .stride = 64}, 1000);
    write_chip("  other: {type: cpu.scheduler, workload: program.rung}\n"
               "  core[c < 2]: {type: %s}\n"
               "  first[c < 2]: {type: mem.cache, size: 256, ways: 2}\n"
               "  second[c < 2]: {type: mem.cache, size: 512, ways: 2}\n"
               "  memory[c < 2]: {type: mem.fixed}\n"
               "links:\n"
               "  - core[0].threads <-> program.cores[0]\n"
               "  - core[1].threads <-> other.cores[0]\n"
               "  - core[c].data <-> first[c].cpu\n"
               "  - first[c].down[0] <-> second[c].up[0]\n"
               "  - second[c].down[0] <-> memory[c].up[0]\n",
               _i / 2 ? "cpu.ooo" : "cpu.inorder");
    struct rung_error errors[2];
    for (uint32_t i = 0; i < 2; i++) {
        struct run run = start_chip((struct chip){"chip.yaml", WORDS(cases[_i % 2][0])},
                                    "bound-weave", 100, (struct rung_options){.threads = i + 1});
        ck_assert(!rung_simulation_run(run.simulation, RUNG_IDLE, &errors[i]));
        run_finish(&run);
    }
    assert_contains(errors[0].text, cases[_i % 2][1]);
    ck_assert_str_eq(errors[1].text, errors[0].text);
}
END_TEST

START_TEST(a_stand_in_is_no_unit_of_its_own)
{
    static const char *const types[] = {"weave.ooo", "weave.inorder", "weave.network"};
    char yaml[64];
    (void)snprintf(yaml, sizeof yaml, "units: {alone: {type: %s}}\n", types[_i]);
    assert_contains(run_to_failure(yaml, (struct rung_options){.threads = 1}).text,
                    "alone: its type is a part of a mode");
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_test(tests, a_result_states_its_mode_and_keeps_the_exact_names);
    tcase_add_test(tests, the_summary_states_the_mode_and_the_interference);
    tcase_add_test(tests, a_checkpoint_keeps_the_mode);
    tcase_add_test(tests, every_trial_of_verify_agrees);
    tcase_add_test(tests, what_a_mode_cannot_serve_is_refused_by_name);
    tcase_add_loop_test(tests, private_caches_that_a_record_cannot_describe_are_refused, 0, 2);
    tcase_add_loop_test(tests, a_policy_that_errs_fails_the_run, 0, 4);
    tcase_add_loop_test(tests, a_stand_in_is_no_unit_of_its_own, 0, 3);
}
