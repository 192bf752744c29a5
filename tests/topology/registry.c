#include "fixture.h"

#include <rung/port.h>
#include <string.h>

#define PARAM(name_, ...)                                    \
    {                                                        \
        .kind = RUNG_ROW_PARAM, .name = (name_), __VA_ARGS__ \
    }
#define ROW(kind_, name_)                                                  \
    {                                                                      \
        .kind = (kind_), .name = (name_), .message = rung_message_rung_any \
    }

static const struct {
    struct rung_row rows[2];
    const char *message;
} faults[] = {
    {{PARAM("a", .storage = RUNG_U8), PARAM("a", .storage = RUNG_U8)}, "'a' is declared twice"},
    {{ROW(RUNG_ROW_INPUT, "a"), ROW(RUNG_ROW_INPUT, "a")}, "'a' is declared twice"},
    {{ROW(RUNG_ROW_COUNTER, "a"), ROW(RUNG_ROW_PEAK, "a")}, "'a' is declared twice"},
    {{ROW(RUNG_ROW_HOOK, "f"), ROW(RUNG_ROW_HOOK, "g")}, "'g' is the second function for its hook"},
    {{PARAM("type", .storage = RUNG_U8)}, "'type' has a name that topologies use for every unit"},
    {{PARAM("period", .storage = RUNG_U8)},
     "'period' has a name that topologies use for every unit"},
    {{PARAM("a b", .storage = RUNG_U8)}, "'a b' must be named with letters, digits and '_'"},
    {{PARAM("a", .storage = RUNG_U8, .min = 1)}, "'a' has a default outside its range"},
    {{PARAM("a", .storage = RUNG_U8, .preset = 256)}, "'a' has a default outside its range"},
    {{PARAM("a", .storage = RUNG_U32, .choices = "x y", .preset = 2)},
     "'a' has a default outside its range"},
    {{PARAM("a", .storage = RUNG_U8, .preset = 0.5)},
     "'a' has a default that is not a whole number"},
    {{PARAM("a", .storage = RUNG_DOUBLE, .min = 2, .max = 1)}, "'a' has an empty range"},
    {{{.kind = RUNG_ROW_INPUT, .name = "a", .message = rung_message_rung_any, .extra = "b"}},
     "'a' has an 'extra' that names no parameter"},
    {{ROW(RUNG_ROW_COUNTER, "units")},
     "'units' has the name that totals use for the number of units"},
    {{ROW(RUNG_ROW_COUNTER, "a"),
      {.kind = RUNG_ROW_RATIO, .name = "r", .numerator = "b", .denominator = "cycles"}},
     "'r' has a numerator that names no counter"},
    {{ROW(RUNG_ROW_COUNTER, "a"),
      {.kind = RUNG_ROW_RATIO, .name = "r", .numerator = "a", .denominator = "b"}},
     "'r' has a denominator that names no counter"},
};

static struct rung_type type_named(const char *name)
{
    return (struct rung_type){
        .abi = RUNG_ABI, .row_size = sizeof(struct rung_row), .name = name, .size = 8};
}

START_TEST(bad_tables)
{
    struct rung_error error;
    struct rung_registry *registry = rung_registry_create(&error);
    struct rung_type type = type_named("my.unit");
    type.rows = faults[_i].rows;
    type.row_count = type.rows[1].name ? 2 : 1;
    ck_assert(!rung_registry_add(registry, &type, &error));
    ck_assert_str_eq(error.text, text("unit type 'my.unit': %s", faults[_i].message));
    ck_assert_ptr_null(rung_registry_type_at(registry, 0));
    rung_registry_destroy(registry);
}
END_TEST

START_TEST(types_are_sorted_and_distinct)
{
    struct rung_error error;
    struct rung_registry *registry = rung_registry_create(&error);
    struct rung_type types[] = {type_named("b.x"), type_named("c.x"), type_named("a.x")};
    for (int i = 0; i < COUNT(types); i++)
        ck_assert(rung_registry_add(registry, &types[i], &error));
    ck_assert_ptr_eq(rung_registry_type_at(registry, 0), &types[2]);
    ck_assert_ptr_eq(rung_registry_type_at(registry, 2), &types[1]);
    ck_assert_ptr_null(rung_registry_type_at(registry, 3));
    ck_assert_ptr_eq(rung_registry_find(registry, "b.x"), &types[0]);
    ck_assert_ptr_null(rung_registry_find(registry, "b"));

    struct rung_type other = type_named("a.x");
    ck_assert(!rung_registry_add(registry, &other, &error));
    ck_assert_str_eq(error.text, "there are two unit types named 'a.x'");
    other.abi = 999;
    ck_assert(!rung_registry_add(registry, &other, &error));
    ck_assert_ptr_nonnull(strstr(error.text, "was built for ABI 999"));
    rung_registry_destroy(registry);
}
END_TEST

void add_tests(TCase *tests)
{
    add_fixture(tests);
    tcase_add_loop_test(tests, bad_tables, 0, COUNT(faults));
    tcase_add_test(tests, types_are_sorted_and_distinct);
}
