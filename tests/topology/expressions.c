#include "fixture.h"

#include <rung/random.h>
#include <stdlib.h>

/* The value starts in line 6, after four spaces, the name, a colon and a space. */
static const char *with(const char *name, const char *value)
{
    return text("clock: 2GHz\nparams: {n: m + 1, m: 6, mode: bus, fast: yes, wait: 3ns}\n"
                "units:\n  a:\n    type: test.box\n    %s: %s\n",
                name, value);
}

static union rung_value value_of(const char *name, const char *value)
{
    return value_at(load(with(name, value), NULL), "a", name);
}

static const struct {
    const char *name, *text;
    uint64_t value;
} wholes[] = {
    {"size", "3_000_000", 3000000},
    {"size", "3e6", 3000000},
    {"size", "2.5e3", 2500},
    {"size", "12.0 + 0", 12},
    {"size", "1200.000", 1200},
    {"size", "1.500kB", 1536},
    {"delay", "12.000ns", 24},
    {"delay", "2.000 * wait", 12},
    {"size", "'12'", 12},
    {"size", "010", 10},
    {"size", "0x40 + 0b101 + 0o17", 84},
    {"size", "32KiB", 32768},
    {"size", "\"32 KiB\"", 32768},
    {"size", "32kB", 32768},
    {"size", "1.5MiB", 1572864},
    {"size", "3M", 3000000},
    {"size", "18446744073709551615", UINT64_MAX},
    {"size", "0xffff_ffff_ffff_ffff - 1", UINT64_MAX - 1},
    {"size", "9007199254740993 * 1", 9007199254740993},
    {"size", "1 << 63", UINT64_C(1) << 63},
    {"size", "9223372036854775807 + 1", UINT64_C(1) << 63},
    {"size", "4294967295 * 4294967297", UINT64_MAX},
    {"size", "2 + 3 * 4 - 1", 13},
    {"size", "20 - 5 - 3", 12},
    {"size", "2 ** 3 ** 2", 512},
    {"size", "12 / 4", 3},
    {"size", "n // 2", 3},
    {"size", "(0 - 1) % n", 6},
    {"size", "ceil(n / 2) * 10 + floor(n / 2)", 43},
    {"size", "round(2.5)", 3},
    {"size", "0.1 * 30", 3},
    {"size", "min(n, 9, 8) + max(1, m) + abs(-2)", 15},
    {"size", "log2(4096) + sqrt(49)", 19},
    {"size", "ceil(log2(2 ** 60 + 1))", 61},
    {"size", "floor(log2(2 ** 60 - 1))", 59},
    {"size", "12 & 10 | 1", 9},
    {"size", "xor(n, 1)", 6},
    {"size", "255 & ~15", 240},
    {"size", "256 >> 4", 16},
    {"size", "1 if mode == bus else 2", 1},
    {"size", "1 if mode != 'bus' else 2", 2},
    {"size", "'n > 9 ? 1 : n > 6 ? 2 : 3'", 2},
    {"size", "1 if 0 < m < 6 else 2", 2},
    {"size", "1 if n == 7 or 1 // 0 else 1 // 0", 1},
    {"size", "1 + (not m > n and fast)", 2},
    {"offset", "-9223372036854775808", (uint64_t)INT64_MIN},
    {"offset", "-7 // 2", (uint64_t)-4},
    {"offset", "-2 ** 2", (uint64_t)-4},
    {"delay", "10ns", 20},
    {"delay", "13.75ns", 28},
    {"delay", "0.1ns * 4", 1},
    {"delay", "wait + 1", 7},
    {"delay", "1.1us", 2200},
    {"delay", "clock / 500MHz", 4},
    {"delay", "1 / 100MHz", 20},
    {"delay", "1500B / 100Gbps", 240},
    {"shared", "True", 1},
    {"shared", "off", 0},
    {"shared", "fast", 1},
    {"shared", "fast == false", 0},
    {"shared", "n > m && !(m > n)", 1},
    {"policy", "off", 2},
    {"policy", "random if n > 1 else fifo", 1},
};

START_TEST(whole_numbers)
{
    ck_assert_uint_eq(value_of(wholes[_i].name, wholes[_i].text).natural, wholes[_i].value);
}
END_TEST

START_TEST(reals)
{
    ck_assert_double_eq(value_of("load", "0.1").real, 0.1);
    ck_assert_double_eq(value_of("load", "1.000").real, 1);
    ck_assert_double_eq(value_of("load", "1 / 3").real, 1.0 / 3);
    ck_assert_double_eq(value_of("load", "-.5e-2").real, -0.005);
    ck_assert_double_eq(value_of("load", "2 ** -2").real, 0.25);
    ck_assert_double_eq(value_of("load", "1e30").real, 1e30);
    ck_assert_double_eq_tol(value_of("load", "log2(10)").real, 3.321928094887362, 1e-12);
    ck_assert_double_eq_tol(value_of("seconds", "5ms").real, 0.005, 1e-15);
    ck_assert_double_eq(value_of("rate", "100Gb/s").real, 6.25);
}
END_TEST

START_TEST(texts)
{
    ck_assert_str_eq(value_of("label", "mode").text, "bus");
    ck_assert_str_eq(value_of("label", "!!str mode").text, "mode");
    ck_assert_str_eq(value_of("label", "n + 1").text, "n + 1");
    ck_assert_str_eq(value_of("label", "007").text, "007");
    ck_assert_str_eq(value_of("label", "''").text, "");
    ck_assert_str_eq(value_of("label", "${mode}-${n + 1}.csv").text, "bus-8.csv");
}
END_TEST

START_TEST(a_text_on_the_command_line_is_no_param)
{
    const char *yaml = "params: {n: 3, log: ''}\nunits: {a: {type: test.box, label: log}}";
    ck_assert_str_eq(value_at(load(yaml, SET("log=n")), "a", "label").text, "n");
    ck_assert_str_eq(value_at(load(yaml, SET("log=log")), "a", "label").text, "log");
    ck_assert_str_eq(value_at(load(yaml, SET("a.label=n")), "a", "label").text, "n");
    ck_assert_str_eq(value_at(load(yaml, SET("a.label=${n}")), "a", "label").text, "3");
    ck_assert_uint_eq(value_at(load(yaml, SET("a.size=n")), "a", "size").natural, 3);
}
END_TEST

static const struct {
    const char *name, *text, *message;
} faults[] = {
    {"size", "1 / (n - 7)", "6:13: division by zero"},
    {"size", "'1 % 0'", "6:14: division by zero"},
    {"size", "18446744073709551616", "6:11: overflow: the number is too large"},
    {"size", "2 ** 63 * 2", "6:19: overflow: the result does not fit in 64 bits"},
    {"size", "1 << 64", "6:13: overflow: the result does not fit in 64 bits"},
    {"size", "9 ** 99999999999", "6:13: overflow: the result does not fit in 64 bits"},
    {"load", "1e308 * 10", "6:17: overflow: the result is too large"},
    {"size", "n / 2 * 2",
     "6:13: this division leaves a remainder where a whole number is needed; write '//' to round "
     "down, or use ceil() or round()"},
    {"shared", "n / 2 == 3",
     "6:15: this division leaves a remainder where a whole number is needed; write '//' to round "
     "down, or use ceil() or round()"},
    {"size", "n^2", "6:12: '^' is ambiguous: write '**' for a power, or xor(a, b)"},
    {"size", "1.5", "6:11: size must be a whole number, not 1.5"},
    {"size", "-1", "6:11: size must be at least 0, not -1"},
    {"size", "true", "6:11: size must be a number, not true"},
    {"size", "1 + wiat",
     "6:15: 'wiat' is not a number, a param or an index variable; did you mean 'wait'?"},
    {"size", "32KiBB", "6:13: unknown unit 'KiBB' after a number; did you mean 'KiB'?"},
    {"size", "32K", "6:13: 'K' is ambiguous: write 'k' for 1,000, or 'Ki' or 'KiB' for 1,024"},
    {"size", "mix(1, 2)", "6:11: unknown function 'mix'; did you mean 'min'?"},
    {"size", "(1 + 2", "6:17: expected ')' after '(1 + 2'"},
    {"size", "1 +", "6:14: expected a number or a name after '1 +'"},
    {"size", "1,000", "6:12: unexpected ',' in '1,000'; write numbers as 1.5 or 1_000"},
    {"size", "12.000", "6:11: 12.000 is ambiguous as a whole number; write 12 or 12_000"},
    {"size", "12.000 KiB", "6:11: 12.000 is ambiguous as a whole number; write 12 or 12_000"},
    {"size", "n * 4.000 + 1", "6:15: 4.000 is ambiguous as a whole number; write 4 or 4_000"},
    {"size", "128.000 // n", "6:11: 128.000 is ambiguous as a whole number; write 128 or 128_000"},
    {"size", "10ns", "6:11: size is in bytes, so it cannot be a time"},
    {"size", "[1]", "6:11: size takes one value, not a list"},
    {"size", "log2(0)", "6:11: log2() needs a number above 0"},
    {"delay", "1ns + 1GHz", "6:16: the units on the two sides do not fit together"},
    {"ways", "n * 3", "6:11: ways must be at most 16, not 21"},
    {"rate", "0", "6:11: rate must be at least 0.001, not 0"},
    {"shared", "n", "6:13: shared must be true or false, not 7, which comes from t.yaml:2:13"},
    {"shared", "mdoe == bus",
     "6:13: 'mdoe' is not a number, a param or an index variable; did you mean 'mode'?"},
    {"trace", "m", "6:12: trace must be a file's name, not 6, which comes from t.yaml:2:23"},
    {"policy", "fiffo", "6:13: policy cannot be 'fiffo'; did you mean 'fifo'?"},
    {"policy", "lru", "6:13: policy cannot be 'lru'; expected one of: fifo, random, off"},
};

START_TEST(bad_values)
{
    ck_assert_str_eq(refusal(with(faults[_i].name, faults[_i].text), NULL),
                     text("t.yaml:%s", faults[_i].message));
}
END_TEST

/* Floor division is defined by a = q * b + r, where r is smaller than b and has its sign. */
START_TEST(division_and_remainder_fit_together)
{
    struct rung_random random = {1};
    for (int i = 0; i < 300; i++) {
        long a = (long)rung_random_below(&random, 2001) - 1000;
        long b = ((long)rung_random_below(&random, 40) + 1) * (i % 2 ? 1 : -1);
        long quotient = value_of("offset", text("%ld // %ld", a, b)).integer;
        long remainder = value_of("offset", text("%ld %% %ld", a, b)).integer;
        ck_assert_int_eq(quotient * b + remainder, a);
        ck_assert(labs(remainder) < labs(b) && remainder * b >= 0);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    add_fixture(tests);
    tcase_add_loop_test(tests, whole_numbers, 0, COUNT(wholes));
    tcase_add_test(tests, reals);
    tcase_add_test(tests, texts);
    tcase_add_test(tests, a_text_on_the_command_line_is_no_param);
    tcase_add_loop_test(tests, bad_values, 0, COUNT(faults));
    tcase_add_test(tests, division_and_remainder_fit_together);
}
