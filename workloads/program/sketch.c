#include "sketch.h"

#include "affinity.h"
#include "input/input.h"
#include "trace.h"

#include <rung/output.h>
#include <stdlib.h>
#include <string.h>

struct rung_sketch {
    struct rung_output *output;
    struct rung_trace_writer *writer;
    uint64_t *code;
    uint64_t code_words;
    uint32_t thread_count;
    struct rung_error error; /* the first; later calls do nothing */
};

static void destroy(struct rung_sketch *sketch)
{
    rung_trace_writer_destroy(sketch->writer);
    rung_output_destroy(sketch->output);
    rung_code_release(sketch->code);
    free(sketch);
}

struct rung_sketch *rung_sketch_create(const char *path, struct rung_error *error)
{
    struct rung_sketch *sketch = calloc(1, sizeof *sketch);
    if (!sketch || !(sketch->code = rung_code_reserve())) {
        free(sketch);
        rung_input_no_memory(error);
        return NULL;
    }
    sketch->thread_count = 1;
    sketch->output = rung_output_open(path, error);
    if (sketch->output)
        sketch->writer =
            rung_trace_writer_create(rung_output_stream(sketch->output), sketch->code, error);
    struct rung_thread_start ready = {.state = RUNG_THREAD_READY};
    if (sketch->writer && rung_trace_writer_start(sketch->writer, 0, ready, error))
        return sketch;
    destroy(sketch);
    return NULL;
}

static bool continues(const struct rung_uop *uop, bool has_marks)
{
    if (has_marks)
        return !(uop->flags & RUNG_UOP_FIRST);
    return uop->flags & RUNG_UOP_MICRO_FUSED || uop->kind == RUNG_UOP_STORE_DATA;
}

/* Takes the micro-operations of one instruction, and returns how many. */
static size_t gather(struct rung_instruction *instruction, const struct rung_uop *uops,
                     size_t count, bool has_marks)
{
    instruction->length = uops->length ? uops->length : 4;
    size_t taken = 0;
    do {
        struct rung_uop *uop = &instruction->uops[taken];
        *uop = uops[taken++];
        if (!uop->size && (rung_uop_is_access(uop) || uop->kind == RUNG_UOP_STORE_DATA))
            uop->size = 8;
        instruction->is_generic |= uop->kind == RUNG_UOP_GENERIC;
    } while (taken < count && taken < RUNG_INSTRUCTION_UOPS_MAX &&
             continues(&uops[taken], has_marks));
    instruction->uop_count = (uint8_t)taken;
    return taken;
}

uint32_t rung_sketch_block(struct rung_sketch *sketch, uint64_t address,
                           const struct rung_uop *uops, size_t count, enum rung_branch branch,
                           uint64_t target)
{
    bool has_marks = false, signals = false, fits = true;
    for (size_t i = 0; i < count; i++) {
        has_marks |= uops[i].flags & RUNG_UOP_FIRST;
        signals |= uops[i].kind == RUNG_UOP_ATOMIC || uops[i].kind == RUNG_UOP_SERIALIZE;
    }
    struct rung_assembly assembly = {0};
    for (size_t done = 0; fits && done < count;) {
        struct rung_instruction instruction = {.address = address + assembly.block.bytes};
        done += gather(&instruction, uops + done, count - done, has_marks);
        fits = rung_assembly_fits(&assembly, &instruction);
        if (fits)
            rung_assembly_add(&assembly, &instruction);
    }
    assembly.block.branch = (uint8_t)branch;
    assembly.block.target = target;
    assembly.block.signals = signals;
    uint64_t place = sketch->code_words;
    if (!fits || !rung_assembly_store(&assembly, sketch->code, &sketch->code_words) ||
        !rung_block_is_sound(rung_block_at(sketch->code, place), sketch->code_words - place))
        rung_input_fail(&sketch->error, "the block at %#jx breaks a rule or a limit of block.h",
                        (uintmax_t)address);
    return (uint32_t)place;
}

static void add(struct rung_sketch *sketch, uint32_t thread, const uint64_t *words, size_t count)
{
    if (sketch->error.kind)
        return;
    if (thread < sketch->thread_count)
        rung_trace_writer_add(sketch->writer, thread, words, count, &sketch->error);
    else
        rung_input_fail(&sketch->error, "there is no thread %u", thread);
}

void rung_sketch_step(struct rung_sketch *sketch, uint32_t thread, uint32_t block,
                      const uint64_t *addresses, bool taken)
{
    uint64_t record[RUNG_RECORD_WORDS_MAX] = {rung_step_word(block, taken)};
    uint32_t count = rung_step_words(rung_block_at(sketch->code, block));
    if (count > 1)
        memcpy(record + 1, addresses, (count - 1) * sizeof *addresses);
    add(sketch, thread, record, count);
}

static void add_event(struct rung_sketch *sketch, uint32_t thread, enum rung_event_kind kind,
                      uint32_t other, uint64_t value)
{
    uint64_t record[RUNG_EVENT_WORDS] = {rung_event_word(kind, other), value};
    if (other >= sketch->thread_count || other >= RUNG_PROGRAM_THREADS_MAX)
        rung_input_fail(&sketch->error, "there is no thread %u", other);
    add(sketch, thread, record, RUNG_EVENT_WORDS);
}

uint32_t rung_sketch_spawn(struct rung_sketch *sketch, uint32_t parent)
{
    uint32_t child = sketch->thread_count++;
    add_event(sketch, parent, RUNG_EVENT_SPAWN, child, 0);
    return child;
}

void rung_sketch_wait(struct rung_sketch *sketch, uint32_t thread, uint32_t other, uint64_t signals)
{
    add_event(sketch, thread, RUNG_EVENT_WAIT, other, signals);
}

void rung_sketch_sleep(struct rung_sketch *sketch, uint32_t thread, uint64_t nanoseconds)
{
    add_event(sketch, thread, RUNG_EVENT_ALARM, 0, nanoseconds);
    add_event(sketch, thread, RUNG_EVENT_WAKE, 0, 1);
}

void rung_sketch_pin(struct rung_sketch *sketch, uint32_t thread, uint32_t other, uint16_t first,
                     uint16_t count)
{
    union rung_core_range range = {.first = first, .count = count};
    add_event(sketch, thread, RUNG_EVENT_PIN, other, range.value);
}

void rung_sketch_mark(struct rung_sketch *sketch, uint32_t thread, bool begins)
{
    add_event(sketch, thread, begins ? RUNG_EVENT_BEGIN : RUNG_EVENT_END, 0, 0);
}

bool rung_sketch_finish(struct rung_sketch *sketch, struct rung_error *error)
{
    struct rung_trace_trailer trailer = {.code_words = sketch->code_words,
                                         .thread_count = sketch->thread_count};
    bool done = !sketch->error.kind &&
                rung_trace_writer_finish(sketch->writer, trailer, &sketch->error) &&
                rung_output_commit(sketch->output, &sketch->error);
    if (!done)
        *error = sketch->error;
    destroy(sketch);
    return done;
}
