/* What a program that was built for a later release meets in this one. */
#include "support/run.h"
#include "support/suite.h"

START_TEST(an_unknown_option_is_refused)
{
    struct rung_error error =
        run_to_failure("units: {r: {type: basic.relay}}\nlinks: [r.out -> r.in]\n",
                       (struct rung_options){.reserved_ = {1}});
    ck_assert_str_eq(error.text,
                     "the options are not initialised, or need a later release of Rung");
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

void add_tests(TCase *tests)
{
    tcase_add_test(tests, an_unknown_option_is_refused);
    tcase_add_test(tests, an_unknown_member_of_a_table_is_refused);
}
