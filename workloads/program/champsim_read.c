/*
 * A ChampSim trace as a source. It reads forwards only, and decodes each run of instructions the
 * first time that it meets it. Its one thread has one holder at a time, who alone calls it.
 */
#include "champsim.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

enum {
    PIECE_WORDS = 1 << 13,
    BATCH = 256,
    RUN_MAX = 10, /* instructions; so many fit a block, whatever they are */
    LENGTH_MAX = 15,
    USUAL_LENGTH = 4,
    CALL_SITES = 4096,
    CALL_DEPTH = 64,
};

_Static_assert(RUN_MAX *RUNG_INSTRUCTION_UOPS_MAX <= RUNG_BLOCK_UOPS_MAX &&
                   RUN_MAX * (RUNG_CHAMPSIM_LOADS + RUNG_CHAMPSIM_STORES) <=
                       RUNG_BLOCK_ACCESSES_MAX,
               "a run fits a block");

/* All that a block depends on. */
struct run_key {
    uint64_t address, target;
    struct {
        uint8_t registers[RUNG_UOP_TARGETS + RUNG_UOP_SOURCES];
        uint8_t accesses, length;
    } instructions[RUN_MAX];
};

struct run {
    struct run_key key;
    const struct rung_champsim_record *records;
    unsigned count;
    enum rung_branch branch;
};

struct known_run {
    XXH128_hash_t hash;
    uint64_t place_after; /* its block's place plus one; 0 in an empty slot */
};

struct champsim {
    struct rung_source source;
    struct rung_input *input;
    uint64_t *code;
    uint64_t code_words;
    struct known_run *known;
    size_t known_count, known_room;
    /* A call's length shows when it returns. A core's return stack needs it. */
    uint64_t calls[CALL_DEPTH];
    unsigned depth;
    uint8_t call_lengths[CALL_SITES];
    struct rung_champsim_record batch[BATCH];
    uint64_t pieces; /* made so far; `words` holds the last */
    uint32_t end;
    uint64_t words[PIECE_WORDS + RUNG_RECORD_WORDS_MAX];
};

static struct known_run *slot_of(struct known_run *known, size_t room, XXH128_hash_t hash)
{
    size_t slot = hash.low64 & (room - 1);
    while (known[slot].place_after &&
           (known[slot].hash.low64 != hash.low64 || known[slot].hash.high64 != hash.high64))
        slot = (slot + 1) & (room - 1);
    return &known[slot];
}

static bool grow_known(struct champsim *trace)
{
    size_t room = trace->known_room ? 2 * trace->known_room : 1024;
    struct known_run *known = calloc(room, sizeof *known);
    if (!known)
        return false;
    for (size_t i = 0; i < trace->known_room; i++) {
        if (trace->known[i].place_after)
            *slot_of(known, room, trace->known[i].hash) = trace->known[i];
    }
    free(trace->known);
    trace->known = known;
    trace->known_room = room;
    return true;
}

static bool decode_run(struct champsim *trace, const struct run *run)
{
    struct rung_assembly assembly;
    assembly.block = (struct rung_block){0};
    for (unsigned i = 0; i < run->count; i++) {
        struct rung_instruction instruction = {
            .address = run->records[i].address,
            .target = run->key.target,
            .length = run->key.instructions[i].length,
            .branch = (uint8_t)(i + 1 == run->count ? run->branch : RUNG_BRANCH_NONE),
        };
        rung_champsim_decode(&run->records[i], &instruction);
        rung_assembly_add(&assembly, &instruction);
    }
    return rung_assembly_store(&assembly, trace->code, &trace->code_words);
}

static bool find_block(struct champsim *trace, const struct run *run, uint64_t *place)
{
    if (2 * trace->known_count >= trace->known_room && !grow_known(trace))
        return false;
    size_t size =
        offsetof(struct run_key, instructions) + run->count * sizeof *run->key.instructions;
    XXH128_hash_t hash = XXH3_128bits(&run->key, size);
    struct known_run *known = slot_of(trace->known, trace->known_room, hash);
    if (!known->place_after) {
        uint64_t next_place = trace->code_words;
        if (!decode_run(trace, run))
            return false;
        *known = (struct known_run){hash, next_place + 1};
        trace->known_count++;
    }
    *place = known->place_after - 1;
    return true;
}

static uint8_t length_of_taken(struct champsim *trace, enum rung_branch branch, uint64_t address,
                               uint64_t target)
{
    if (branch == RUNG_BRANCH_RETURN) {
        uint64_t call = trace->calls[--trace->depth % CALL_DEPTH];
        if (target - call - 1 < LENGTH_MAX)
            trace->call_lengths[call % CALL_SITES] = (uint8_t)(target - call);
    } else if (branch == RUNG_BRANCH_CALL || branch == RUNG_BRANCH_INDIRECT_CALL) {
        trace->calls[trace->depth++ % CALL_DEPTH] = address;
        uint8_t length = trace->call_lengths[address % CALL_SITES];
        return length ? length : 5; /* x86's direct call */
    }
    return 1;
}

/* Appends the record's addresses, loads first, and says which places they had. */
static uint8_t take_addresses(const struct rung_champsim_record *record, uint64_t **end)
{
    unsigned used = 0;
    for (unsigned i = 0; i < RUNG_CHAMPSIM_LOADS + RUNG_CHAMPSIM_STORES; i++) {
        uint64_t address =
            i < RUNG_CHAMPSIM_LOADS ? record->loads[i] : record->stores[i - RUNG_CHAMPSIM_LOADS];
        **end = address;
        *end += address != 0;
        used = used << 1 | (address != 0);
    }
    return (uint8_t)used;
}

/* Makes a step of the first few of `available` records. Returns how many, or 0 without room. */
static unsigned add_step(struct champsim *trace, const struct rung_champsim_record *records,
                         size_t available)
{
    struct run run = {.key.address = records->address, .records = records};
    uint64_t *step = trace->words + trace->end, *end = step + 1, next = 0, place = 0;
    bool taken = false;
    for (bool goes_on = true; goes_on;) {
        const struct rung_champsim_record *record = &records[run.count];
        bool is_last = run.count + 1 == available;
        next = is_last ? record->address + USUAL_LENGTH : record[1].address;
        run.branch = rung_champsim_branch(record);
        taken = run.branch && (run.branch != RUNG_BRANCH_CONDITIONAL || record->taken);
        bool is_adjacent = next - record->address - 1 < LENGTH_MAX;
        uint8_t length = is_adjacent ? (uint8_t)(next - record->address) : USUAL_LENGTH;
        if (taken)
            length = length_of_taken(trace, run.branch, record->address, next);
        memcpy(run.key.instructions[run.count].registers,
               (const char *)record + offsetof(struct rung_champsim_record, targets),
               sizeof run.key.instructions->registers);
        run.key.instructions[run.count].accesses = take_addresses(record, &end);
        run.key.instructions[run.count].length = length;
        goes_on = ++run.count < RUN_MAX && !is_last && !run.branch && is_adjacent;
    }
    if (run.branch >= RUNG_BRANCH_INDIRECT_JUMP)
        *end++ = next;
    else if (taken)
        run.key.target = next;
    if (!find_block(trace, &run, &place))
        return 0;
    *step = rung_step_word(place, taken);
    trace->end = (uint32_t)(end - trace->words);
    return run.count;
}

/* Copies the next records to `batch`, without taking them. */
static bool look_ahead(struct champsim *trace, size_t *count, struct rung_error *error)
{
    const struct rung_champsim_record *records = trace->batch;
    uint64_t offset = rung_input_tell(trace->input).offset;
    size_t size = sizeof trace->batch;
    const void *bytes = rung_input_peek(trace->input, &size, error);
    if (!bytes)
        return false;
    memcpy(trace->batch, bytes, size);
    *count = size / sizeof *records;
    for (size_t i = 0; i < *count; i++) {
        if (!records[i].address || records[i].is_branch > 1 || records[i].taken > 1)
            return rung_input_fail_at_byte(
                trace->input, offset + i * sizeof *records, error,
                "this is no recording, and no record of a ChampSim trace of 64 bytes each");
    }
    return size % sizeof *records == 0 ||
           rung_input_fail_at_byte(
               trace->input, offset + *count * sizeof *records, error,
               "the file ends inside a record: it is no recording, and no whole ChampSim trace");
}

static bool take_batch(struct champsim *trace, size_t count, struct rung_error *error)
{
    /* A run needs the record after it, which the next batch may hold. */
    size_t last_start = count == BATCH ? BATCH - RUN_MAX - 1 : count - 1, used = 0;
    while (used <= last_start && trace->end < PIECE_WORDS) {
        unsigned length = add_step(trace, trace->batch + used, count - used);
        if (!length && 2 * trace->known_count >= trace->known_room)
            return rung_input_no_memory(error);
        if (!length)
            return rung_input_fail_at_byte(trace->input, rung_input_tell(trace->input).offset,
                                           error, "the trace's decoded code outgrew 1 GiB");
        used += length;
    }
    const void *taken = NULL;
    return rung_input_record(trace->input, used * sizeof *trace->batch, &taken, error);
}

static bool make_piece(struct champsim *trace, struct rung_error *error)
{
    trace->pieces++;
    trace->end = 0;
    for (size_t count = BATCH; count && trace->end < PIECE_WORDS;) {
        if (!look_ahead(trace, &count, error) || (count && !take_batch(trace, count, error)))
            return false;
    }
    return true;
}

static enum rung_supply read_piece(struct rung_source *source, struct rung_source_cursor *cursor,
                                   uint32_t thread, struct rung_place *place,
                                   struct rung_piece *piece, struct rung_error *error)
{
    (void)cursor;
    (void)thread;
    struct champsim *trace = (struct champsim *)source;
    while (trace->end && (trace->pieces <= place->piece || place->at >= trace->end)) {
        if (trace->pieces > place->piece)
            *place = (struct rung_place){place->piece + 1, 0};
        if (!make_piece(trace, error))
            return RUNG_SUPPLY_FAILED;
    }
    *piece = (struct rung_piece){trace->words, trace->end};
    return trace->end ? RUNG_SUPPLY_READY : RUNG_SUPPLY_END;
}

static void destroy(struct rung_source *source)
{
    struct champsim *trace = (struct champsim *)source;
    rung_input_close(trace->input);
    rung_code_release(trace->code);
    free(trace->known);
    free(trace);
}

struct rung_source *rung_champsim_open(struct rung_input *input, struct rung_error *error)
{
    static const struct rung_source_calls calls = {.read = read_piece, .destroy = destroy};
    struct champsim *trace = calloc(1, sizeof *trace);
    if (!trace) {
        rung_input_close(input);
        rung_input_no_memory(error);
        return NULL;
    }
    trace->input = input;
    trace->code = rung_code_reserve();
    trace->source = (struct rung_source){
        .calls = &calls,
        .code = trace->code,
        .code_words = &trace->code_words,
        .stack_pointer = RUNG_CHAMPSIM_STACK,
        .why_unsaved = rung_input_is_regular(input) ? NULL : "a pipe cannot be read again",
    };
    if (trace->code ? make_piece(trace, error) : rung_input_no_memory(error))
        return &trace->source;
    destroy(&trace->source);
    return NULL;
}
