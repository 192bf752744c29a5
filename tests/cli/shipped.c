/* Shipped topologies by name, from a build folder. tests/install does the same when installed. */
#include "samples.h"

#include <sys/stat.h>
#include <unistd.h>

START_TEST(a_name_finds_a_shipped_topology)
{
    assert_prints(RUNG("check", "three-units"), "3 units, 2 links");
    assert_prints(RUNG("check", "three-units.yaml"), "3 units, 2 links");
    assert_prints(RUNG("topologies"), "\nthree-units ");
    ck_assert_int_eq(mkdir("three-units", 0700), 0); /* as for its results */
    assert_prints(RUNG("check", "three-units"), "3 units, 2 links");
}

START_TEST(an_include_finds_one_too)
{
    write_file("a.yaml", "include: [three-units, three-units.yaml, modules/noc.yaml]\n"
                         "params: {count: 7}\n");
    assert_prints(RUNG("run", "a.yaml"), "7 messages");
}

START_TEST(the_users_own_file_comes_first)
{
    write_file("three-units.yaml", CHAIN);
    write_file("a.yaml", "include: three-units.yaml\n");
    assert_prints(RUNG("check", "three-units.yaml"), "4 units");
    assert_prints(RUNG("check", "three-units"), "3 units");
    assert_prints(RUNG("check", "a.yaml"), "4 units");
}

START_TEST(a_variant_may_have_the_name_of_what_it_includes)
{
    write_file("three-units.yaml", "include: three-units\nparams: {count: 7}\n");
    assert_prints(RUNG("run", "three-units.yaml"), "7 messages");
}

START_TEST(a_path_is_never_replaced)
{
    assert_refused(RUNG("check", "./three-units.yaml"), 2,
                   "./three-units.yaml: cannot open: No such file or directory");
    ck_assert_int_eq(symlink("gone", "three-units.yaml"), 0);
    assert_refused(RUNG("check", "three-units.yaml"), 2,
                   "three-units.yaml: cannot open: No such file or directory");
}

START_TEST(a_misspelt_name_gets_the_nearest)
{
    assert_refused(RUNG("check", "datacentre"), 2,
                   "datacentre: cannot open: No such file or directory; did you mean the shipped "
                   "'datacenter'?");
    write_file("a.yaml", "include: leafspine.yaml\n");
    assert_refused(RUNG("check", "a"), 2,
                   "a: cannot open: No such file or directory; did you mean 'a.yaml'?");
    assert_refused(RUNG("check", "a.yaml"), 2,
                   "a.yaml:1:10: cannot include 'leafspine.yaml': No such file or directory; did "
                   "you mean the shipped 'leaf-spine'?");
}

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_test(tests, a_name_finds_a_shipped_topology);
    tcase_add_test(tests, an_include_finds_one_too);
    tcase_add_test(tests, the_users_own_file_comes_first);
    tcase_add_test(tests, a_variant_may_have_the_name_of_what_it_includes);
    tcase_add_test(tests, a_path_is_never_replaced);
    tcase_add_test(tests, a_misspelt_name_gets_the_nearest);
}
