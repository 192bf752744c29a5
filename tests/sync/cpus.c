/* CPU quotas, read from a made-up control group tree. */
#include "sync/cpus.h"
#include "support/suite.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static const struct {
    uint32_t cpus;
    const char *membership;
    const char *files[2][2];
} EXAMPLES[] = {
    {UINT32_MAX, "0::/a/b\n", {{"a/b/cpu.max", "max 100000\n"}}},
    {3, "0::/a/b\n", {{"a/b/cpu.max", "300000 100000\n"}}},
    {2, "0::/a/b\n", {{"a/b/cpu.max", "125000 50000\n"}}},
    {1, "0::/a/b\n", {{"a/b/cpu.max", "10000 100000\n"}}},
    {2, "0::/a/b\n", {{"a/b/cpu.max", "800000 100000\n"}, {"a/cpu.max", "200000 100000\n"}}},
    {UINT32_MAX, "0::/a\n", {{"a/b/cpu.max", "100000 100000\n"}}},
    /* Containers, with and without a namespace of their own. */
    {4, "0::/\n", {{"cpu.max", "400000 100000\n"}}},
    {4, "0::/docker/1f\n", {{"cpu.max", "400000 100000\n"}}},
    /* Version 1. */
    {6,
     "4:memory:/m\n3:cpuacct,cpu:/a\n0::/\n",
     {{"cpu/a/cpu.cfs_quota_us", "600000\n"}, {"cpu/a/cpu.cfs_period_us", "100000\n"}}},
    {UINT32_MAX,
     "3:cpuset:/a\n",
     {{"cpu/a/cpu.cfs_quota_us", "600000\n"}, {"cpu/a/cpu.cfs_period_us", "100000\n"}}},
    {UINT32_MAX,
     "3:cpu:/a\n",
     {{"cpu/a/cpu.cfs_quota_us", "-1\n"}, {"cpu/a/cpu.cfs_period_us", "100000\n"}}},
    /* What cannot be understood is no limit. */
    {UINT32_MAX, "0::/a\n", {{"a/cpu.max", "100000 0\n"}, {"cpu.max", ""}}},
    {UINT32_MAX, "\nnonsense\n0:\n", {{"cpu.max", "100000 100000\n"}}},
};

static void write_file(const char *path, const char *text)
{
    FILE *file = fopen(path, "we");
    ck_assert_ptr_nonnull(file);
    ck_assert_int_ge(fputs(text, file), 0);
    ck_assert_int_eq(fclose(file), 0);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status;
    (void)kind;
    (void)walk;
    return remove(path);
}

START_TEST(finds_the_tightest_quota)
{
    char root[] = "/tmp/rung-cgroup-XXXXXX";
    ck_assert_ptr_nonnull(mkdtemp(root));
    ck_assert_int_eq(chdir(root), 0);
    static const char *const folders[] = {"a", "a/b", "cpu", "cpu/a"};
    for (size_t i = 0; i < sizeof folders / sizeof folders[0]; i++)
        ck_assert_int_eq(mkdir(folders[i], 0700), 0);
    write_file("membership", EXAMPLES[_i].membership);
    for (int i = 0; i < 2 && EXAMPLES[_i].files[i][0]; i++)
        write_file(EXAMPLES[_i].files[i][0], EXAMPLES[_i].files[i][1]);

    uint32_t cpus = rung_quota_cpus("membership", root);
    ck_assert_int_eq(nftw(root, remove_entry, 4, FTW_DEPTH | FTW_PHYS), 0);
    ck_assert_uint_eq(cpus, EXAMPLES[_i].cpus);
}

START_TEST(no_control_groups_is_no_limit)
{
    ck_assert_uint_eq(rung_quota_cpus("/no/such/file", "/no/such/folder"), UINT32_MAX);
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, finds_the_tightest_quota, 0, sizeof EXAMPLES / sizeof EXAMPLES[0]);
    tcase_add_test(tests, no_control_groups_is_no_limit);
}
