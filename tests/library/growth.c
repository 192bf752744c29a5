/* What a program that was built for a later release meets in this one. */
#include "support/run.h"
#include "support/suite.h"

#include <rung/observer.h>
#include <rung/rig.h>
#include <rung/verify.h>

#define LOOP "units: {r: {type: basic.relay}}\nlinks: [r.out -> r.in]\n"
#define REFUSAL "the options are not initialised, or need a later release of Rung"

START_TEST(an_unknown_option_is_refused)
{
    struct rung_error error = run_to_failure(LOOP, (struct rung_options){.reserved_ = {1}});
    ck_assert_str_eq(error.text, REFUSAL);
}

START_TEST(an_unknown_option_of_an_observer_is_refused)
{
    static const struct rung_observer_options options[] = {{.reserved_ = {1}},
                                                           {.trace.reserved_ = {1}},
                                                           {.sample.reserved_ = {1}},
                                                           {.watchdog.reserved_ = {1}}};
    struct run run = run_start(LOOP, (struct rung_options){0});
    ck_assert_ptr_null(rung_observer_create(run.topology, &options[_i], &run.error));
    ck_assert_str_eq(run.error.text, REFUSAL);
    run_finish(&run);
}

START_TEST(an_unknown_option_of_the_json_is_refused)
{
    struct run run = run_start(LOOP, (struct rung_options){0});
    struct rung_result *result = rung_simulation_result(run.simulation, &run.error);
    struct rung_json_options options = {.reserved_ = {1}};
    ck_assert(!rung_result_write_json(result, options, stdout, &run.error));
    ck_assert_str_eq(run.error.text, REFUSAL);
    rung_result_destroy(result);
    run_finish(&run);
}

START_TEST(an_unknown_option_of_a_verifier_is_refused)
{
    struct run run = run_start(LOOP, (struct rung_options){0});
    struct rung_verifier verifier;
    ck_assert(!rung_verifier_init(&verifier, run.topology, &(struct rung_options){.reserved_ = {1}},
                                  &run.error));
    ck_assert_str_eq(run.error.text, REFUSAL);
    run_finish(&run);
}

START_TEST(an_unknown_option_of_a_rig_is_refused)
{
    static const struct rung_rig_setup setups[] = {
        {"basic.sink", .reserved_ = {1}}, {"basic.sink", .wires = {{"in", .reserved_ = {1}}}}};
    struct rung_rig *rig = rung_rig_create(NULL, &setups[_i]);
    ck_assert_pstr_eq(rung_rig_error(rig), REFUSAL);
    rung_rig_destroy(rig);
}

START_TEST(an_unknown_member_of_a_table_is_refused)
{
    struct rung_row row = {.kind = RUNG_ROW_COUNTER, .name = "n"};
    struct rung_type type = {.abi = RUNG_ABI,
                             .row_size = sizeof row,
                             .name = "later",
                             .size = 8,
                             .row_count = 1,
                             .rows = &row};
    struct rung_error error = {0};
    struct rung_registry *registry = rung_registry_create(&error);
    row.reserved_[0] = type.reserved_[0] = 1;
    ck_assert(!rung_registry_add(registry, &type, &error));
    ck_assert_str_eq(error.text, "unit type 'later' needs a later release of Rung");
    type.reserved_[0] = 0;
    ck_assert(!rung_registry_add(registry, &type, &error));
    ck_assert_str_eq(error.text, "unit type 'later': 'n' needs a later release of Rung");
    row.reserved_[0] = 0;
    ck_assert(rung_registry_add(registry, &type, &error));
    rung_registry_destroy(registry);
}

static const struct rung_message *later_message(void)
{
    static const struct rung_message_field field = {.name = "n", .reserved_ = {1}};
    static const struct rung_message message = {
        .name = "later", .size = 8, .field_count = 1, .fields = &field};
    return &message;
}

START_TEST(an_unknown_member_of_a_message_or_a_manifest_is_refused)
{
    struct rung_row row = {.kind = RUNG_ROW_INPUT, .name = "in", .message = later_message};
    struct rung_type type = {.abi = RUNG_ABI,
                             .row_size = sizeof row,
                             .name = "later",
                             .size = 16,
                             .row_count = 1,
                             .rows = &row};
    struct rung_error error = {0};
    struct rung_registry *registry = rung_registry_create(&error);
    ck_assert(!rung_registry_add(registry, &type, &error));
    ck_assert_str_eq(error.text,
                     "unit type 'later': 'in' has a message that needs a later release of Rung");
    struct rung_manifest manifest = {.abi = RUNG_ABI, .reserved_ = {1}};
    ck_assert(!rung_registry_add_manifest(registry, &manifest, &error));
    ck_assert_str_eq(error.text, "it needs a later release of Rung");
    rung_registry_destroy(registry);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, an_unknown_option_is_refused);
    tcase_add_loop_test(tests, an_unknown_option_of_an_observer_is_refused, 0, 4);
    tcase_add_test(tests, an_unknown_option_of_the_json_is_refused);
    tcase_add_test(tests, an_unknown_option_of_a_verifier_is_refused);
    tcase_add_loop_test(tests, an_unknown_option_of_a_rig_is_refused, 0, 2);
    tcase_add_test(tests, an_unknown_member_of_a_table_is_refused);
    tcase_add_test(tests, an_unknown_member_of_a_message_or_a_manifest_is_refused);
}
