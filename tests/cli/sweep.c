/* `rung sweep` of a model that is no network. */
#include "cli/samples.h"

START_TEST(a_load_of_its_own_gets_no_reference_point)
{
    write_file("own.yaml", "include: chain.yaml\n"
                           "params: {load: {default: 1, min: 0.25}, messages: floor(8 * load)}\n");
    struct process run = RUNG("sweep", "own.yaml", "--vary=load=0.5,1", "-j1");
    ck_assert_str_eq(run.err, "[1/2] load=0.5: 7 cycles\n[2/2] load=1: 11 cycles\n");
    ck_assert_int_eq(run.status, 0);
    process_finish(&run);
}
END_TEST

void add_tests(TCase *tests)
{
    use_samples(tests);
    tcase_add_test(tests, a_load_of_its_own_gets_no_reference_point);
}
