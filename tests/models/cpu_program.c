#include "cpu_program.h"

#include <stdlib.h>

enum {
    YAML_MAX = 2000,
    ROUNDS = 480, /* which many widths and queues divide */
};

struct rung_sketch *begin_program(void)
{
    struct rung_error error;
    struct rung_sketch *sketch = rung_sketch_create("program.rung", &error);
    ck_assert_msg(sketch, "%s", error.text);
    return sketch;
}

void end_program(struct rung_sketch *sketch)
{
    struct rung_error error;
    ck_assert_msg(rung_sketch_finish(sketch, &error), "%s", error.text);
}

void write_rounds(const struct body *body, uint32_t rounds)
{
    struct rung_sketch *sketch = begin_program();
    bool branches = body->uops[body->count - 1].kind == RUNG_UOP_BRANCH;
    uint32_t block =
        rung_sketch_block(sketch, CODE_AT, body->uops, body->count,
                          branches ? RUNG_BRANCH_CONDITIONAL : RUNG_BRANCH_NONE, CODE_AT);
    for (uint64_t round = 0; round < rounds; round++) {
        uint64_t addresses[BODY_MAX];
        for (size_t i = 0; i < BODY_MAX; i++)
            addresses[i] = DATA_AT + body->offsets[i] + round * body->stride;
        rung_sketch_step(sketch, 0, block, addresses, branches);
    }
    end_program(sketch);
}

static void describe(char *yaml, struct machine machine)
{
    char *program = realpath("program.rung", NULL);
    ck_assert_ptr_nonnull(program);
    (void)snprintf(yaml, YAML_MAX,
                   "include: '%s/topologies/modules/cores.yaml'\n"
                   "params: {accesses: %d, fetches: %d}\n"
                   "units:\n"
                   "  program: {type: cpu.scheduler, workload: '%s'}\n"
                   "  core: {type: %s}\n"
                   "  memory: {type: mem.fixed, latency: %u, where: accesses == 1}\n"
                   "links:\n"
                   "  - core.threads <-> program.cores[0]\n"
                   "  - {link: 'core.data <-> memory.up[0]', width: 4, where: accesses == 1}\n"
                   "  - {link: 'core.code <-> memory.up[1]', where: fetches == 1}\n",
                   getenv("RUNG_SOURCE"), machine.round_trip > 0, machine.fetches, program,
                   machine.core, machine.round_trip ? machine.round_trip - 2 : 0);
    free(program);
}

struct run run_program(struct machine machine)
{
    char yaml[YAML_MAX];
    describe(yaml, machine);
    struct run run = run_whole(yaml, (struct rung_options){.threads = 1});
    struct run lockstep = run_whole(yaml, (struct rung_options){.threads = 1, .lockstep = true});
    ck_assert_int_eq(run_outcome(&run)->ending, RUNG_ENDED_DRAINED);
    ck_assert_str_eq(run_outcome(&run)->digest, run_outcome(&lockstep)->digest);
    run_finish(&lockstep);
    return run;
}

double per_round(struct machine machine, const struct body *body, const char *type,
                 const char *counter)
{
    double counts[2];
    for (uint32_t i = 0; i < 2; i++) {
        write_rounds(body, (i + 1) * ROUNDS);
        struct run run = run_program(machine);
        counts[i] = (double)run_counter(&run, type, counter);
        run_finish(&run);
    }
    return (counts[1] - counts[0]) / ROUNDS;
}

void assert_core_refused(const char *core, const char *message)
{
    char yaml[YAML_MAX];
    write_rounds(&(struct body){UOPS(UOP(NOP, 0, 0))}, 1);
    describe(yaml, (struct machine){.core = core, .round_trip = 2});
    assert_contains(run_to_failure(yaml, (struct rung_options){.threads = 1}).text, message);
}
