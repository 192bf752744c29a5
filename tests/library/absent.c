/* What the API makes of NULL options, and of RUNG_NONE for a unit. */
#include "support/run.h"
#include "support/suite.h"

#include <rung/checkpoint.h>
#include <rung/setup.h>
#include <rung/verify.h>
#include <stdlib.h>

/* The last of 5 tokens is sent in cycle 4 and taken in cycle 5. */
#define PAIR \
    "units: {a: {type: basic.source, count: 5}, b: {type: basic.sink}}\nlinks: [a.out -> b.in]\n"

START_TEST(null_options_are_the_defaults)
{
    struct run run = run_start(PAIR, (struct rung_options){0});
    struct rung_verifier verifier;
    size_t size = 0;
    void *bytes = rung_checkpoint_to_memory(run.simulation, &size, &run.error);
    struct rung_checkpoint *saved = rung_checkpoint_from_memory("saved", bytes, size, &run.error);
    ck_assert_ptr_nonnull(saved);
    struct rung_simulation *second = rung_checkpoint_restore(saved, run.topology, NULL, &run.error);
    ck_assert(second && rung_simulation_run(second, RUNG_IDLE, &run.error));
    ck_assert_uint_eq(rung_simulation_now(second), 6);
    rung_simulation_destroy(second);
    rung_checkpoint_destroy(saved);
    free(bytes);
    ck_assert(rung_verifier_init(&verifier, run.topology, NULL, &run.error));
    ck_assert_uint_eq(verifier.cycles, 6);
    run_finish(&run);
}

START_TEST(no_unit_has_no_parameters_and_no_ports)
{
    struct run run = run_start(PAIR, (struct rung_options){0});
    uint32_t none = rung_topology_find(run.topology, "c");
    double value = 0;
    ck_assert(!rung_topology_number(run.topology, none, "count", &value));
    ck_assert_ptr_null(rung_topology_text(run.topology, none, "count"));
    ck_assert_uint_eq(rung_topology_port_count(run.topology, none, "out"), 0);
    ck_assert_uint_eq(rung_topology_receiver(run.topology, none, "out", 0).unit, RUNG_NONE);
    run_finish(&run);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, null_options_are_the_defaults);
    tcase_add_test(tests, no_unit_has_no_parameters_and_no_ports);
}
