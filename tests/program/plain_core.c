/* A core that takes a cycle for each instruction, and adds up all that it sees. */
#include <rung/stream.h>

struct plain_core {
    struct rung_stream stream;
    rung_cycle done_at;
    bool is_busy;
    uint64_t instructions, accesses, taken, address_sum, target_sum, finished_at;
};

/* The step is read only now, so it must have lasted through preemptions and checkpoints. */
static void complete(struct plain_core *core, rung_cycle now)
{
    const struct rung_step *step = &core->stream.step;
    core->instructions += step->block->instructions;
    for (unsigned i = 0; i < step->block->access_count; i++) {
        core->accesses += step->addresses[i] != 0;
        core->address_sum += step->addresses[i] % 1000003;
    }
    core->taken += step->taken;
    core->target_sum += step->taken ? rung_step_target(step) % 1000003 : 0;
    core->finished_at = now;
    core->is_busy = false;
    if (step->block->signals)
        rung_stream_signal(&core->stream);
}

static rung_cycle work(struct plain_core *core, rung_cycle now)
{
    rung_stream_listen(&core->stream);
    if (core->is_busy && now >= core->done_at)
        complete(core, now);
    if (!core->is_busy && rung_stream_next(core, &core->stream)) {
        core->is_busy = true;
        core->done_at = now + core->stream.step.block->instructions;
    }
    rung_stream_report(&core->stream, !core->is_busy);
    return core->is_busy ? core->done_at : RUNG_IDLE;
}

static void init(struct plain_core *core)
{
    rung_stream_init(core, &core->stream);
}

static void save(struct plain_core *core)
{
    rung_stream_save(core, &core->stream);
}

static void restore(struct plain_core *core)
{
    rung_stream_restore(core, &core->stream);
}

static void release(struct plain_core *core)
{
    rung_stream_release(&core->stream);
}

RUNG_UNIT(plain_core, "test.core", "Takes a cycle for each instruction", work, RUNG_STREAM_ROWS,
          RUNG_COUNTER(instructions, "instructions", "Completed"),
          RUNG_COUNTER(accesses, "accesses", "That happened"),
          RUNG_COUNTER(taken, "branches", "Taken"),
          RUNG_COUNTER(address_sum, "", "Of the addresses, each modulo 1000003"),
          RUNG_COUNTER(target_sum, "", "The same of the taken branches' targets"),
          RUNG_PEAK(finished_at, "cycles", "When the last step completed"), RUNG_INIT(init),
          RUNG_SAVE(save), RUNG_RESTORE(restore), RUNG_RELEASE(release));
