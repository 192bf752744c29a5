/* The shipped chips with nothing else going on, against hand calculation. */
#include "cpu_program.h"

enum {
    LINE = 64,
    CODE_LINE = 1,
    TEXT_MAX = 64,
};

/* The first lines lie in the banks of the same numbers. Address 0 would mean no access. */
static uint64_t address_in(uint32_t line)
{
    return (uint64_t)line * LINE + sizeof(uint64_t);
}

/* One thread, which runs on core 0. */
static void write_loads(const uint32_t *lines, size_t count)
{
    struct rung_sketch *sketch = begin_program();
    const struct rung_uop load = UOP(LOAD, 1, 1);
    uint32_t block =
        rung_sketch_block(sketch, address_in(CODE_LINE), &load, 1, RUNG_BRANCH_NONE, 0);
    for (size_t i = 0; i < count; i++)
        rung_sketch_step(sketch, 0, block, &(uint64_t){address_in(lines[i])}, false);
    end_program(sketch);
}

static struct run run_chip(const char *name, const char *size, const char *one, const char *other)
{
    return run_shipped(name, WORDS("program.workload=program.rung", size, one, other),
                       (struct rung_options){.threads = 1});
}

static uint64_t waited(const struct run *run, const char *counter)
{
    return run_counter(run, "cpu.inorder", counter);
}

/*
 * A request and a line, between gateways that are `hops` apart. Each takes a link to its interface
 * and one from the other, and the time of docs/noc.md: routers of two stages, and wires of a cycle.
 */
static uint64_t mesh_round_trip(uint64_t hops, uint64_t flit_bytes)
{
    uint64_t each_way = 2 + 2 * (hops + 1) + hops + 2;
    uint64_t flits = (8 + flit_bytes - 1) / flit_bytes + (8 + LINE + flit_bytes - 1) / flit_bytes;
    return hops ? 2 * each_way + flits : 0;
}

/* On a mesh of four by four. */
static const struct {
    uint32_t bank, hops;
} homes[] = {{0, 0}, {4, 1}, {3, 3}, {15, 6}};

START_TEST(the_thousand_core_chip_has_its_tables_latencies)
{
    uint32_t bank = homes[_i].bank;
    write_loads((const uint32_t[]){bank, bank, CODE_LINE}, 3);
    struct run run = run_chip("thousand-core.yaml", "tiles=16", "core=light", NULL);
    char path[TEXT_MAX];
    (void)snprintf(path, sizeof path, "l3.bank[%u]", bank);
    /* Two links each way, then tRCD, CL and a burst, at three cycles a tick, which it must await.
     */
    uint64_t dram = run_histogram(&run, path, "miss_latency").max, least = 2 * 11 + 3 * 24;
    ck_assert_uint_ge(dram, least);
    ck_assert_uint_le(dram, least + 3 * UINT64_C(2));

    uint64_t below_l1 = 8 + 12 + mesh_round_trip(homes[_i].hops, 16);
    ck_assert_uint_eq(waited(&run, "l1_cycles"), 4);
    ck_assert_uint_eq(waited(&run, "cache_cycles"), 4 + 8);
    ck_assert_uint_eq(waited(&run, "memory_cycles"), 4 + below_l1 + dram);
    ck_assert_uint_eq(waited(&run, "fetch_cycles"),
                      3 + run_histogram(&run, "cpu[0].l1i", "miss_latency").max);
    run_finish(&run);
}

START_TEST(the_manycore_chip_has_its_tables_latencies)
{
    write_loads((const uint32_t[]){homes[_i].bank, homes[_i].bank, CODE_LINE}, 3);
    struct run run = run_chip("manycore.yaml", "cores=16", NULL, NULL);
    ck_assert_uint_eq(waited(&run, "l1_cycles"), 2);
    ck_assert_uint_eq(waited(&run, "cache_cycles"), 2 + 7);
    /* The bank and its memory each lie two links beyond what asks them. */
    ck_assert_uint_eq(waited(&run, "memory_cycles"),
                      2 + 7 + mesh_round_trip(homes[_i].hops, 4) + 4 + 100 + 4);
    run_finish(&run);
}

static const char *const light_chips[][3] = {
    {"oltp-light.yaml", "cores=1", "cpu.l1_wire=3"},
    {"big-little.yaml", "big=0", "cpu.l1_wire=1"},
    {"big-little.yaml", "big=0", "cpu.l1_wire=3"},
    {"thousand-core.yaml", "cores=1", "core=light"},
};

START_TEST(a_light_cores_buffer_takes_the_time_of_its_first_cache)
{
    const char *const *chip = light_chips[_i];
    write_loads((const uint32_t[]){0, 0, 0}, 3);
    struct run plain = run_chip(chip[0], chip[1], chip[2], NULL);
    struct run buffered = run_chip(chip[0], chip[1], chip[2], "cpu.core.buffered_lines=4");
    ck_assert_uint_eq(waited(&buffered, "buffer_hits"), 2);
    ck_assert_uint_eq(waited(&buffered, "l1_cycles"), waited(&plain, "l1_cycles"));
    run_finish(&plain);
    run_finish(&buffered);
}

START_TEST(sizes_that_make_no_chip_are_refused)
{
    assert_refused(RUNG("check", "big-little", "--set=big=9"), 2,
                   "--set:1:5: big must be at most 8, not 9");
    assert_refused(RUNG("check", "manycore", "--set=cores=2", "--set=programs=3"), 2,
                   "--set:2:10: programs must be at most 2, not 3");
    assert_refused(RUNG("check", "thousand-core", "--set=tiles=0"), 2,
                   "--set:1:7: tiles must be at least 1, not 0");
    assert_refused(RUNG("check", "oltp-light", "--set=cores=0"), 2,
                   "--set:1:7: cores must be at least 1, not 0");
}

/* 1,000 packets of 8 cycles each, between the two hosts of the smallest tree. */
START_TEST(small_packets_fill_a_fat_trees_links)
{
    FILE *flows = fopen("flows.csv", "we");
    ck_assert_ptr_nonnull(flows);
    (void)fputs("source,destination,bytes,cycle\n", flows);
    for (int i = 0; i < 1000; i++)
        (void)fputs("0,1,100,0\n", flows);
    ck_assert_int_eq(fclose(flows), 0);
    struct run run = run_shipped("fat-tree.yaml", WORDS("k=2", "replay=flows.csv"),
                                 (struct rung_options){.threads = 1});
    /* The last waits for the others, and for its own tail in each of five switches. */
    ck_assert_uint_eq(run_histogram(&run, "traffic.coordinator", "completion").max,
                      6 * 1000 + 1000 * 8 - 1 + 5 * 7);
    run_finish(&run);
}

/* At half load a queue is a few packets long. Links that held too few would add 200,000 cycles. */
START_TEST(so_do_small_synthetic_flows)
{
    struct run run = run_shipped("fat-tree.yaml", WORDS("k=2", "flow_bytes=100", "packets=1000"),
                                 (struct rung_options){.threads = 1});
    ck_assert_uint_le(run_histogram(&run, "traffic.coordinator", "completion").max, 6 * 1000 + 200);
    run_finish(&run);
}

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_loop_test(tests, the_thousand_core_chip_has_its_tables_latencies, 0, 4);
    tcase_add_loop_test(tests, the_manycore_chip_has_its_tables_latencies, 0, 4);
    tcase_add_loop_test(tests, a_light_cores_buffer_takes_the_time_of_its_first_cache, 0, 4);
    tcase_add_test(tests, sizes_that_make_no_chip_are_refused);
    tcase_add_test(tests, small_packets_fill_a_fat_trees_links);
    tcase_add_test(tests, so_do_small_synthetic_flows);
}
