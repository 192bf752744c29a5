/* The controller's command logs against the checker, and the checker against planted faults. */
#include "checker.h"
#include "rig.h"

#include <rung/random.h>

static const struct preset {
    const char *name;
    struct datasheet sheet;
} presets[] = {
    {"ddr3_1333", {8, 10, 7, 10, 10, 24, 5, 10, 4, 4, 4, 4, 5, 5, 20, 1, 74, 5200, 2}},
    {"ddr4_2400", {8, 17, 12, 17, 17, 39, 9, 18, 4, 6, 4, 6, 3, 9, 26, 1, 420, 9360, 2}},
    {"ddr4_3200", {8, 22, 16, 22, 22, 52, 12, 24, 4, 8, 4, 8, 4, 12, 34, 1, 560, 12480, 2}},
};

static const struct datasheet *const ddr4_2400 = &presets[1].sheet;

/* Also checks that every request had its bursts, or shared another's. */
static struct verdict run_and_check(const char *clock, const char *client, const char *dram,
                                    const struct datasheet *sheet, uint64_t bursts_each)
{
    struct text logged = text_of("log: dram.log, wrap: true, %s", dram);
    struct run run = run_whole(rig(clock, client, logged.bytes).bytes, SERIAL);
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_DRAINED);
    uint64_t requests = dram_counter(&run, "reads") + dram_counter(&run, "writes");
    ck_assert_uint_eq(run_histogram(&run, "client", "latency").count, requests);
    struct verdict verdict = check_log("dram.log", sheet);
    if (!*verdict.rule) {
        uint64_t own = requests - dram_counter(&run, "merged") - dram_counter(&run, "forwarded");
        ck_assert_uint_eq(verdict.reads + verdict.writes, own * bursts_each);
        ck_assert_uint_eq(verdict.refreshes, dram_counter(&run, "refreshes"));
    }
    run_finish(&run);
    return verdict;
}

static void assert_clean(struct verdict verdict, const char *what)
{
    ck_assert_msg(!*verdict.rule, "line %lu breaks %s with %s", (unsigned long)verdict.line,
                  verdict.rule, what);
}

START_TEST(the_presets_break_no_rule)
{
    const struct preset *preset = &presets[_i % 3];
    struct text dram = text_of("type: %s, page: %s, scheduler: %s", preset->name,
                               _i / 3 % 2 ? "closed" : "open", _i / 6 % 2 ? "fcfs" : "fr_fcfs");
    const char *client = _i / 12
                             ? "type: mem.stream, requests: 5000, outstanding: 500, spread: 1GiB"
                             : "type: mem.random, requests: 5000, outstanding: 500, "
                               "footprint: 4MiB";
    struct verdict verdict = run_and_check("2GHz", client, dram.bytes, &preset->sheet, 1);
    assert_clean(verdict, dram.bytes);
    ck_assert_uint_gt(verdict.refreshes, 1);
}
END_TEST

static int64_t draw(struct rung_random *random, int64_t least, int64_t most)
{
    return least + (int64_t)rung_random_below(random, (uint64_t)(most - least + 1));
}

static const char *pick(struct rung_random *random, const char *one, const char *other)
{
    return draw(random, 0, 2) ? one : other;
}

static struct datasheet any_datasheet(struct rung_random *random, bool has_groups)
{
    struct datasheet sheet = {.BL = 2 << draw(random, 0, 3)};
    int64_t *any[] = {&sheet.CL, &sheet.CWL, &sheet.tRCD, &sheet.tRP, &sheet.tRTP, &sheet.tWR};
    for (int timing = 0; timing < LENGTH(any); timing++)
        *any[timing] = draw(random, 1, 24);
    sheet.tRAS = sheet.tRCD + draw(random, 0, 30);
    int64_t *pairs[][2] = {{&sheet.tCCD_S, &sheet.tCCD_L},
                           {&sheet.tRRD_S, &sheet.tRRD_L},
                           {&sheet.tWTR_S, &sheet.tWTR_L}};
    for (int pair = 0; pair < LENGTH(pairs); pair++) {
        *pairs[pair][0] = draw(random, 1, 7);
        *pairs[pair][1] = *pairs[pair][0] + has_groups * draw(random, 0, 6);
    }
    sheet.tFAW = draw(random, 0, 50);
    sheet.tRTRS = draw(random, 0, 3);
    sheet.tRFC = draw(random, 1, 200);
    sheet.tREFI = draw(random, 600, 3000);
    sheet.ranks = draw(random, 1, 4);
    return sheet;
}

static struct text timings_of(const struct datasheet *sheet)
{
    static const char *const names[] = {"BL",     "CL",     "CWL",    "tRCD",   "tRP",
                                        "tRAS",   "tRTP",   "tWR",    "tCCD_S", "tCCD_L",
                                        "tRRD_S", "tRRD_L", "tWTR_S", "tWTR_L", "tFAW",
                                        "tRTRS",  "tRFC",   "tREFI",  "ranks"};
    union {
        struct datasheet sheet;
        int64_t values[LENGTH(names)];
    } both = {*sheet};
    struct text text = text_of("type: mem.dram");
    for (int name = 0; name < LENGTH(names); name++)
        text = text_of("%s, %s: %d", text.bytes, names[name], (int)both.values[name]);
    return text;
}

/* Odd sizes, tiny queues and few lines, so that requests meet in every way. */
START_TEST(any_device_breaks_no_rule_and_serves_every_request)
{
    struct rung_random random = {(uint64_t)_i};
    int groups = (int)draw(&random, 1, 4);
    struct datasheet sheet = any_datasheet(&random, groups > 1);
    struct text dram = text_of("%s, bank_groups: %d", timings_of(&sheet).bytes, groups);
    static const struct {
        const char *name;
        int64_t least, most;
    } sizes[] = {{"channels", 1, 3},   {"banks", 1, 5},       {"rows", 1, 9},
                 {"read_queue", 1, 9}, {"write_queue", 1, 9}, {"bank_queue", 1, 4},
                 {"hit_limit", 1, 5},  {"drain_above", 0, 9}, {"drain_after", 0, 300}};
    for (int size = 0; size < LENGTH(sizes); size++)
        dram = text_of("%s, %s: %d", dram.bytes, sizes[size].name,
                       (int)draw(&random, sizes[size].least, sizes[size].most));
    dram = text_of("%s, columns: 48, page: %s", dram.bytes, pick(&random, "open", "closed"));
    dram = text_of("%s, scheduler: %s", dram.bytes, pick(&random, "fr_fcfs", "fcfs"));
    dram = text_of("%s, mapping: %s", dram.bytes, pick(&random, "rochrababgco", "rocobarabgch"));
    struct text client = text_of("type: mem.random, requests: 1500, outstanding: 64, footprint: %d",
                                 256 << draw(&random, 0, 12));
    client = text_of("%s, gap: %s", client.bytes, pick(&random, "1", "40"));
    uint64_t bursts = sheet.BL < 8 ? (uint64_t)(8 / sheet.BL) : 1;
    assert_clean(
        run_and_check(pick(&random, "2.7GHz", "500MHz"), client.bytes, dram.bytes, &sheet, bursts),
        dram.bytes);
}
END_TEST

START_TEST(writes_may_alternate_between_ranks_across_a_refresh)
{
    FILE *trace = fopen("requests.trace", "w");
    ck_assert_ptr_nonnull(trace);
    for (unsigned write = 0; write < 2000; write++)
        fprintf(trace, "%x WRITE %u\n", write % 2 << 17 | write / 2 << 6, 4000 + write);
    ck_assert_int_eq(fclose(trace), 0);
    struct verdict verdict = run_and_check("1200MHz", "type: mem.trace, file: requests.trace",
                                           "type: ddr4_2400", ddr4_2400, 1);
    assert_clean(verdict, "two ranks");
    ck_assert_uint_eq(verdict.writes, 2000);
    ck_assert_uint_ge(verdict.refreshes, 2);
}
END_TEST

/* This also shows that the controller waits no longer than each rule demands. */
static const struct {
    const char *fault, *rule;
} hasty[] = {
    {"tRCD: 16", "tRCD"},    {"tRP: 16", "tRP"},
    {"tRAS: 38", "tRAS"},    {"tRTP: 8", "tRTP"},
    {"tWR: 17", "tWR"},      {"tCCD_L: 5", "tCCD_L"},
    {"tRRD_S: 3", "tRRD_S"}, {"tRRD_L: 5", "tRRD_L"},
    {"tWTR_S: 2", "tWTR_S"}, {"tWTR_L: 8", "tWTR_L"},
    {"tFAW: 25", "tFAW"},    {"tRFC: 419", "tRFC"},
    {"tREFI: 0", "tREFI"},   {"tRTRS: 0", "data bus"},
    {"CL: 16", "data bus"},  {"page: closed, tWR: 17", "tRP"},
};

START_TEST(a_controller_that_is_one_tick_early_is_caught)
{
    struct text dram = text_of("type: ddr4_2400, %s", hasty[_i].fault);
    const char *client = "type: mem.random, requests: 6000, outstanding: 40, footprint: 4MiB";
    ck_assert_str_eq(run_and_check("1200MHz", client, dram.bytes, ddr4_2400, 1).rule,
                     hasty[_i].rule);
}
END_TEST

static const struct {
    const char *log, *rule;
} forged[] = {
    {"0 ACT 0 0 0 0 5\n17 RD 0 0 0 0 5 0\n39 PRE 0 0 0 0\n56 REF 0 0\n", ""},
    {"0 RD 0 0 0 0 5 0\n", "bank is closed"},
    {"0 ACT 0 0 0 0 5\n17 RDA 0 0 0 0 5 0\n99 RD 0 0 0 0 5 0\n", "bank is closed"},
    {"0 ACT 0 0 0 0 5\n99 WR 0 0 0 0 6 0\n", "wrong row"},
    {"0 ACT 0 0 0 0 5\n99 ACT 0 0 0 0 6\n", "bank is open"},
    {"0 ACT 0 0 3 3 5\n99 REF 0 0\n", "bank is open"},
    {"0 ACT 0 0 0 0 5\n0 ACT 0 1 0 0 5\n", "command bus"},
    {"0 ACT 0 0 2 1 5\n39 PRE 0 0 2 1\n55 REF 0 0\n", "tRP"},
    {"0 ACT 0 0 0 0 5\n4 ACT 0 0 1 0 5\n30 RD 0 0 0 0 5 0\n33 RD 0 0 1 0 5 0\n", "tCCD_S"},
};

START_TEST(a_forged_log_is_caught)
{
    write_file("forged.log", forged[_i].log);
    ck_assert_str_eq(check_log("forged.log", ddr4_2400).rule, forged[_i].rule);
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_loop_test(tests, the_presets_break_no_rule, 0, 24);
    tcase_add_loop_test(tests, any_device_breaks_no_rule_and_serves_every_request, 0, 100);
    tcase_add_test(tests, writes_may_alternate_between_ranks_across_a_refresh);
    tcase_add_loop_test(tests, a_controller_that_is_one_tick_early_is_caught, 0, LENGTH(hasty));
    tcase_add_loop_test(tests, a_forged_log_is_caught, 0, LENGTH(forged));
}
