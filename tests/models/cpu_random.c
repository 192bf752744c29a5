/* Random programs on random cores complete all their work, however the engine calls the core. */
#include "cpu_draw.h"

enum {
    SEEDS = 12
};

static void check(const char *core, const char *type, const char *const *params, int seed)
{
    struct rung_random random = {(uint64_t)seed};
    struct work work = write_random_program(&random, 2, 100);
    char text[800];
    (void)snprintf(text, sizeof text, "%s", core);
    draw_params(&random, text, sizeof text, params);
    struct run run = run_program((struct machine){text, 2 + below(&random, 80), seed % 4 != 0});
    ck_assert_uint_eq(run_counter(&run, type, "instructions"), work.instructions);
    ck_assert_uint_eq(run_counter(&run, type, "loads"), work.loads);
    ck_assert_uint_eq(run_counter(&run, type, "stores"), work.stores);
    ck_assert_uint_le(run_counter(&run, type, "cycles"), run_outcome(&run)->cycles);
    run_finish(&run);
}

START_TEST(on_any_out_of_order_core)
{
    check("skylake_core, dtlb_entries: 1, dtlb_ways: 1, itlb_entries: 1, itlb_ways: 1", "cpu.ooo",
          WORDS("decode_width", "held_lines", "fetch_lines", "uop_queue", "front_depth",
                "rename_width", "issue_width", "retire_width", "rob", "window", "load_queue",
                "store_queue", "store_width", "period"),
          _i);
    check(_i % 2 ? "skylake_core" : "westmere_core", "cpu.ooo", WORDS("period"), _i);
}
END_TEST

START_TEST(on_any_light_core)
{
    check(_i % 2 ? "light_core, cpi: 0.3" : "cpu.inorder, cpi: 70", "cpu.inorder",
          WORDS("held_lines", "period"), _i);
}
END_TEST

START_TEST(on_any_pipeline)
{
    check(_i % 2 ? "five_stages, predicts: yes" : "five_stages, forwarding: no", "cpu.write_back",
          WORDS("period"), _i);
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_loop_test(tests, on_any_out_of_order_core, 0, SEEDS);
    tcase_add_loop_test(tests, on_any_light_core, 0, SEEDS);
    tcase_add_loop_test(tests, on_any_pipeline, 0, SEEDS);
}
