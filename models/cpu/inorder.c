/*
 * The light core. Every instruction takes `cpi` ticks, and the core stands still for each access
 * and for each line of code that it does not hold. It runs ahead to its next request and sleeps
 * until that is due, so the host does no work for the instructions in between.
 *
 * An optional buffer answers repeated accesses to a line. Caches do not know of it, so it keeps
 * itself coherent: a line expires after `lease` ticks, and all do when the thread synchronises.
 */
#include "inorder.h"

static void prepare(struct inorder *core, enum rung_access_kind kind, uint64_t instruction)
{
    core->request.address = rung_stream_address(&core->stream, core->next_byte);
    core->request.instruction = instruction;
    core->request.kind = (uint8_t)kind;
    core->has_request = true;
}

static bool prepare_fetch(struct inorder *core, const struct rung_block *block)
{
    uint64_t line = core->next_byte >> core->code_shift;
    uint64_t last = (block->address + block->bytes - 1) >> core->code_shift;
    for (; line <= last; line++) {
        if (!lookaside_touch(&core->held, line)) {
            core->next_byte = line << core->code_shift;
            prepare(core, RUNG_FETCH, core->next_byte);
            return true;
        }
    }
    return false;
}

static struct buffered_line *buffer_entry(const struct inorder *core, uint64_t line)
{
    return &core->buffer[line & (core->buffered_lines - 1)];
}

static bool hits_buffer(struct inorder *core, const struct rung_block_access *access)
{
    uint64_t line = core->next_byte >> core->data_shift;
    const struct buffered_line *entry = buffer_entry(core, line);
    rung_cycle until =
        access->kind == RUNG_UOP_LOAD ? entry->readable_until : entry->writable_until;
    if ((entry->line != line) | (until <= rung_later(core->clock, core->void_until)) |
        ((core->next_byte + access->size - 1) >> core->data_shift != line) |
        (access->kind == RUNG_UOP_ATOMIC))
        return false;
    core->clock += core->buffer_latency;
    core->buffer_hits++;
    book_cycles(&core->statistics, USE_L1, core->buffer_latency);
    return true;
}

static void fill_buffer(struct inorder *core, rung_cycle now)
{
    uint64_t line = (core->request.address - core->stream.space) >> core->data_shift;
    rung_cycle until = now + core->lease;
    *buffer_entry(core, line) =
        (struct buffered_line){line, until, core->request.kind == RUNG_LOAD ? 0 : until};
}

static bool prepare_access(struct inorder *core, const struct rung_step *step)
{
    const struct rung_block *block = step->block;
    while (core->next_access < block->access_count) {
        const struct rung_block_access *access = &rung_block_accesses(block)[core->next_access];
        core->next_byte = step->addresses[core->next_access++];
        if (RUNG_UNLIKELY(core->next_byte == 0))
            continue;
        execute_up_to(core, access->instruction);
        bool loads = access->kind == RUNG_UOP_LOAD;
        core->statistics.loads += loads;
        core->statistics.stores += !loads;
        if (core->buffered_lines && hits_buffer(core, access))
            continue;
        prepare(core, access_kind_of(access->kind), block->address + access->offset);
        core->bytes_left = access->size;
        pass_line(&core->next_byte, &core->bytes_left, core->data_shift);
        return true;
    }
    return false;
}

static bool begin_block(struct inorder *core, rung_cycle now)
{
    if (!rung_stream_next(core, &core->stream)) {
        core->is_in_gap = true;
        core->is_starved = core->clock <= now;
        return false;
    }
    if (RUNG_UNLIKELY(core->is_in_gap)) {
        core->clock = core->is_starved ? now : core->clock;
        core->is_in_gap = core->is_starved = false;
        core->void_until = now + core->lease;
    }
    core->phase = core->has_code_port ? FETCHING : EXECUTING;
    core->next_byte = core->stream.step.block->address;
    core->next_access = core->instructions_done = 0;
    return true;
}

/* Goes on until there is a request to send, or the core must let time catch up, or a gap. */
static void run_ahead(struct inorder *core, rung_cycle now)
{
    const struct rung_step *step = &core->stream.step;
    while (core->clock < now + RUN_AHEAD_MAX) {
        if (core->phase == BETWEEN_BLOCKS && !begin_block(core, now))
            return;
        if (core->phase == FETCHING && prepare_fetch(core, step->block))
            return;
        core->phase = EXECUTING;
        if (prepare_access(core, step))
            return;
        execute_up_to(core, step->block->instructions);
        if (RUNG_UNLIKELY(step->block->signals)) {
            if (core->clock > now)
                return;
            rung_stream_signal(&core->stream);
            core->void_until = now + core->lease;
        }
        core->phase = BETWEEN_BLOCKS;
    }
}

static void take_answer(struct inorder *core, rung_cycle now)
{
    bool is_fetch = core->request.kind == RUNG_FETCH;
    __typeof__(core->data) *port = is_fetch ? &core->code : &core->data;
    const struct rung_access *answer = rung_peek(&port->in);
    if (!answer)
        return;
    book_cycles(&core->statistics, is_fetch ? USE_FETCH : use_of_answer(answer), now - core->clock);
    rung_take(&port->in);
    core->clock = now;
    core->is_waiting = false;
    if (core->buffered_lines && !is_fetch)
        fill_buffer(core, now);
    if (RUNG_UNLIKELY(core->bytes_left)) {
        prepare(core, core->request.kind, core->request.instruction);
        pass_line(&core->next_byte, &core->bytes_left, core->data_shift);
    }
}

static void send_request(struct inorder *core)
{
    __typeof__(core->data) *port = core->request.kind == RUNG_FETCH ? &core->code : &core->data;
    if (rung_send(&port->out, &core->request)) {
        core->has_request = false;
        core->is_waiting = true;
    }
}

static rung_cycle work(struct inorder *core, rung_cycle cycle)
{
    rung_cycle now = tick_at(cycle, core->period);
    rung_stream_listen(&core->stream);
    if (core->is_waiting)
        take_answer(core, now);
    if (!core->is_waiting && !core->has_request && core->clock <= now)
        run_ahead(core, now);
    if (core->has_request && core->clock <= now)
        send_request(core);
    rung_stream_report(&core->stream, core->phase == BETWEEN_BLOCKS && core->clock <= now);
    return core->clock > now ? core->clock * core->period : RUNG_IDLE;
}

static void init(struct inorder *core)
{
    if (!rung_lookaside_init(core, &core->held, "held_lines", core->held_lines,
                             core->held_lines < HELD_WAYS ? 1 : HELD_WAYS))
        return;
    if (core->buffered_lines & (core->buffered_lines - 1)) {
        rung_refuse(core, "buffered_lines", "%u lines are not a power of two",
                    core->buffered_lines);
        return;
    }
    rung_array_init(core, &core->buffer, core->buffered_lines + 1);
    core->period = period_of(core);
    core->has_code_port = is_wired(core, "code");
    core->code_shift = line_shift_behind(core, "code");
    core->data_shift = line_shift_behind(core, "data");
    core->ticks_each = (uint64_t)(core->cpi * (1 << FRACTION_BITS));
    core->is_in_gap = core->is_starved = true;
    rung_stream_init(core, &core->stream);
}

static void report_outstanding(struct inorder *core)
{
    if (core->is_waiting || core->has_request)
        rung_outstanding(core, "an unanswered request for address 0x%llx",
                         (unsigned long long)core->request.address);
}

CORE_STREAM_HOOKS(inorder)

RUNG_UNIT(inorder, "cpu.inorder", "A light core: a constant CPI, and blocking accesses", work,
          RUNG_PARAM(cpi, 1, "ticks", "Of each instruction, apart from its accesses",
                     .min = 1.0 / 64, .max = 1 << 16),
          RUNG_PARAM(held_lines, 16, "lines", "Of code that it keeps, and does not fetch again",
                     .min = 1, .max = 1 << 16),
          RUNG_PARAM(buffered_lines, 0, "lines", "Of data, in a direct-mapped buffer; 0 for none",
                     .max = 1 << 16),
          RUNG_PARAM(buffer_latency, 2, "ticks", "Of an access that the buffer answers",
                     .max = 1 << 16),
          RUNG_PARAM(lease, 1000, "ticks", "For which the buffer may use a line", .min = 1),
          RUNG_COUNTER(buffer_hits, "accesses", "That the buffer answered, and no cache saw"),
          CORE_PORT_ROWS, CORE_ROWS, CORE_STREAM_ROWS, RUNG_INIT(init),
          RUNG_OUTSTANDING(report_outstanding));
