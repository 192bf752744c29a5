#include "support/run.h"
#include "support/suite.h"

#include <math.h>
#include <rung/unit.h>

struct dice {
    struct rung_random first, second;
    bool has_rolled;
    uint64_t one, other;
};

static rung_cycle work(struct dice *dice, rung_cycle now)
{
    (void)now;
    if (!dice->has_rolled) {
        dice->one = rung_random_below(&dice->first, UINT32_MAX);
        dice->other = rung_random_below(&dice->second, UINT32_MAX);
    }
    dice->has_rolled = true;
    return RUNG_IDLE;
}

RUNG_UNIT(dice, "test.dice", "Rolls once", work, RUNG_RANDOM(first), RUNG_RANDOM(second),
          RUNG_COUNTER(one, "", "The first stream's draw"),
          RUNG_COUNTER(other, "", "The second stream's draw"));

static uint64_t draw(const char *yaml, uint64_t seed, const char *unit, const char *stream)
{
    struct run run = run_whole(yaml, (struct rung_options){.seed = seed, .threads = 1});
    uint64_t value = run_counter(&run, unit, stream);
    run_finish(&run);
    return value;
}

START_TEST(a_stream_depends_on_seed_path_and_name_alone)
{
    const char *alone = "units: {b: {type: test.dice}}";
    const char *crowd = "units: {a: {type: test.dice}, b: {type: test.dice}}";
    uint64_t value = draw(alone, 1, "b", "one");
    ck_assert_uint_eq(draw(crowd, 1, "b", "one"), value);
    ck_assert_uint_ne(draw(crowd, 1, "a", "one"), value);
    ck_assert_uint_ne(draw(alone, 2, "b", "one"), value);
    ck_assert_uint_ne(draw(alone, 1, "b", "other"), value);
}
END_TEST

/* The published first outputs of SplitMix64 for the seed 1234567. */
START_TEST(the_generator_is_splitmix64)
{
    struct rung_random random = {1234567};
    ck_assert_uint_eq(rung_random_bits(&random), UINT64_C(6457827717110365317));
    ck_assert_uint_eq(rung_random_bits(&random), UINT64_C(3203168211198807973));
}
END_TEST

START_TEST(gaps_invert_the_geometric_distribution)
{
    static const double probabilities[] = {1e-9, 0.001, 0.01, 0.2, 0.25, 0.5, 0.999};
    double probability = probabilities[_i];
    struct rung_chance chance = rung_chance(probability);
    struct rung_random random = {(uint64_t)_i};
    double worst = 0;
    for (int i = 0; i < 100000; i++) {
        struct rung_random twin = random;
        double failures = log(1 - rung_random_real(&twin)) / log1p(-probability);
        double below = failures + 1 - (double)rung_random_trials(&random, chance);
        worst = fmax(worst, fabs(below - 0.5));
    }
    ck_assert_double_le(worst, 0.5 + 1e-4);
    ck_assert_uint_eq(rung_random_trials(&random, rung_chance(1)), 1);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_stream_depends_on_seed_path_and_name_alone);
    tcase_add_test(tests, the_generator_is_splitmix64);
    tcase_add_loop_test(tests, gaps_invert_the_geometric_distribution, 0, 7);
}
