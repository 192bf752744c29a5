/* The targets for instruction traces. An input's first byte chooses the cores that run the rest. */
#include "checkpoint/bytes.h"
#include "program/sketch.h"
#include "program/trace.h"
#include "target.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>
#include <zstd.h>

#define SKETCH_FILE HERE "sketch"

#define CHIP(core, program)                                                              \
    "include: modules/cores.yaml\n"                                                      \
    "units:\n"                                                                           \
    "  program: {type: cpu.scheduler, quantum: 100, workload: " INPUT_FILE program "}\n" \
    "  core[c < 2]: {type: " core "}\n"                                                  \
    "  memory: {type: mem.fixed, latency: 2}\n"                                          \
    "links: ['core[c].threads <-> program.cores[c]', 'core[c].data <-> memory.up[c]']\n"

static const char *const chips[] = {
    CHIP("cpu.ooo, predictor_bits: 8, btb_entries: 16, indirect_entries: 16", ""),
    CHIP("cpu.inorder", ""),
    CHIP("five_stages", ""),
    CHIP("cpu.inorder", ", fast_forward: 20, max_instructions: 100"),
    CHIP("cpu.inorder", ", roi: true"),
    CHIP("cpu.inorder", ", fast_forward: 50"),
};

enum {
    CHAMPSIM_CHIPS = LENGTH(chips) - 2 /* its seed has no region, and is short */
};

static bool run_on_chip(size_t choice, struct rung_error *error)
{
    static struct rung_topology *topologies[LENGTH(chips)];
    choice %= LENGTH(chips);
    return run_on_input(&topologies[choice], chips[choice], error);
}

static void take_for_chips(seed_taker *take, const void *bytes, size_t size, size_t chip_count)
{
    char *seed = malloc(size + 1);
    require(seed, "out of memory");
    memcpy(seed + 1, bytes, size);
    for (size_t chip = 0; chip < chip_count; chip++) {
        seed[0] = (char)chip;
        take(&(struct bytes){seed, size + 1});
    }
    free(seed);
}

/* Every kind of branch and access, and with more than one thread the events between threads. */
static void write_sketch(uint32_t threads, uint32_t repeats)
{
    static const struct rung_uop uops[] = {
        {.kind = RUNG_UOP_ATOMIC, .targets = {3}},
        {.kind = RUNG_UOP_LOAD, .sources = {1}, .targets = {2}},
        {.kind = RUNG_UOP_STORE_ADDRESS, .sources = {1}},
        {.kind = RUNG_UOP_STORE_DATA, .sources = {2}},
        {.kind = RUNG_UOP_BRANCH, .sources = {2}},
    };
    struct rung_error error = {0};
    struct rung_sketch *sketch = rung_sketch_create(SKETCH_FILE, &error);
    require(sketch, error.text);
    rung_sketch_mark(sketch, 0, true);
    for (uint32_t thread = 1; thread < threads; thread++)
        rung_sketch_wait(sketch, rung_sketch_spawn(sketch, 0), 0, thread);
    rung_sketch_pin(sketch, 0, threads - 1, 1, threads > 1);
    rung_sketch_sleep(sketch, threads - 1, 10);
    for (uint32_t branch = RUNG_BRANCH_CONDITIONAL; branch < RUNG_BRANCH_KINDS; branch++) {
        uint64_t address = UINT64_C(0x1000) * branch;
        const uint64_t addresses[] = {0x40, address << 30, 0x7ffc, address + 0x1000};
        uint32_t block = rung_sketch_block(sketch, address, uops, LENGTH(uops),
                                           (enum rung_branch)branch, address + 0x1000);
        for (uint32_t step = 0; step < threads * repeats; step++)
            rung_sketch_step(sketch, step % threads, block, addresses, true);
    }
    rung_sketch_mark(sketch, 0, false);
    require(rung_sketch_finish(sketch, &error), error.text);
}

static bool accepts_champsim(struct bytes input, struct rung_error *error)
{
    size_t skipped = input.size > 0;
    write_input((struct bytes){input.start + skipped, input.size - skipped});
    return run_on_chip(skipped ? (unsigned char)input.start[0] : 0, error);
}

static void make_champsim(seed_taker *take)
{
    write_sketch(1, 1);
    char *bytes = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&bytes, &size);
    struct rung_recording_options options = {
        .workload = SKETCH_FILE, .name = "seed", .format = RUNG_FORMAT_CHAMPSIM};
    struct rung_recording_summary summary;
    struct rung_error error = {0};
    require(file && rung_record_program(&options, file, &summary, &error) && fclose(file) == 0,
            error.text);
    take_for_chips(take, bytes, size, CHAMPSIM_CHIPS);
    free(bytes);
    /* A file's content decides its reader, so this is where a recording is fuzzed as it is packed.
     */
    struct bytes recording = read_whole(SKETCH_FILE);
    take_for_chips(take, recording.start, recording.size, 1);
    free((char *)recording.start);
}

const struct target champsim_target = {"champsim", accepts_champsim, make_champsim, NULL};

/*
 * A recording is fuzzed unpacked, as pieces: the trailer, the code, the starts, the index and each
 * chunk. The target adds the frames and checksums, and each place and count that is left zero.
 */
static void put_frame(struct rung_buffer *file, struct rung_slice plain,
                      struct rung_frame_place *place)
{
    size_t bound = ZSTD_compressBound(plain.size);
    void *room = rung_buffer_extend(file, bound);
    require(room, "out of memory");
    size_t size = ZSTD_compress(room, bound, plain.bytes, plain.size, 1);
    file->size -= bound - size;
    place->offset = place->offset ? place->offset : file->size - size;
    place->size = place->size ? place->size : size;
}

static void put_table(struct rung_buffer *file, struct rung_slice table, size_t item_size,
                      struct rung_frame_place *place, uint64_t *count)
{
    put_frame(file, table, place);
    *count = *count ? *count : table.size / item_size;
}

static void pack_recording(struct rung_buffer *file, struct rung_slice pieces)
{
    struct rung_trace_trailer trailer = {0};
    struct rung_slice given = rung_get_piece(&pieces);
    if (given.size)
        memcpy(&trailer, given.bytes, given.size < sizeof trailer ? given.size : sizeof trailer);
    struct rung_trace_header header = {RUNG_TRACE_MAGIC, RUNG_TRACE_VERSION};
    rung_put_bytes(file, &header, sizeof header);
    put_table(file, rung_get_piece(&pieces), sizeof(uint64_t), &trailer.code, &trailer.code_words);
    put_table(file, rung_get_piece(&pieces), sizeof(struct rung_thread_start), &trailer.starts,
              &trailer.thread_count);
    struct rung_buffer index = {0};
    given = rung_get_piece(&pieces);
    rung_put_bytes(&index, given.bytes, given.size);
    struct rung_chunk_entry *entries = (struct rung_chunk_entry *)index.bytes;
    for (size_t i = 0; i < index.size / sizeof *entries; i++)
        put_frame(file, rung_get_piece(&pieces), &entries[i].frame);
    put_table(file, rung_slice_of(&index), sizeof *entries, &trailer.index, &trailer.chunk_count);
    free(index.bytes);
    trailer.checksum = XXH3_64bits(&trailer, offsetof(struct rung_trace_trailer, checksum));
    memcpy(trailer.magic, RUNG_TRACE_END_MAGIC, sizeof trailer.magic);
    rung_put_bytes(file, &trailer, sizeof trailer);
}

static bool accepts_recording(struct bytes input, struct rung_error *error)
{
    struct rung_slice pieces = {(const unsigned char *)input.start, input.size, false};
    size_t choice = rung_get_number(&pieces);
    struct rung_buffer file = {0};
    pack_recording(&file, pieces);
    write_input((struct bytes){(const char *)file.bytes, file.size});
    free(file.bytes);
    return run_on_chip(choice, error);
}

/* The caller frees the bytes. */
static struct rung_buffer unpack_frame(struct bytes file, struct rung_frame_place place)
{
    struct rung_buffer plain = {0};
    const char *frame = file.start + place.offset;
    size_t size = ZSTD_getFrameContentSize(frame, place.size);
    require(ZSTD_decompress(rung_buffer_extend(&plain, size), size, frame, place.size) == size,
            "cannot unpack a seed");
    return plain;
}

static void put_unpacked(struct rung_buffer *seed, struct bytes file, struct rung_frame_place place)
{
    struct rung_buffer plain = unpack_frame(file, place);
    rung_put_piece(seed, plain.bytes, plain.size);
    free(plain.bytes);
}

static void unpack_recording(struct rung_buffer *seed, struct bytes file)
{
    struct rung_trace_trailer trailer;
    memcpy(&trailer, file.start + file.size - sizeof trailer, sizeof trailer);
    struct rung_trace_trailer blank = trailer;
    blank.code = blank.starts = blank.index = (struct rung_frame_place){0};
    blank.code_words = blank.thread_count = blank.chunk_count = 0;
    rung_put_piece(seed, &blank, offsetof(struct rung_trace_trailer, checksum));
    put_unpacked(seed, file, trailer.code);
    put_unpacked(seed, file, trailer.starts);
    struct rung_buffer index = unpack_frame(file, trailer.index), chunks = {0};
    struct rung_chunk_entry *entries = (struct rung_chunk_entry *)index.bytes;
    for (size_t i = 0; i < trailer.chunk_count; i++) {
        put_unpacked(&chunks, file, entries[i].frame);
        entries[i].frame = (struct rung_frame_place){0};
    }
    rung_put_piece(seed, index.bytes, index.size);
    rung_put_bytes(seed, chunks.bytes, chunks.size);
    free(index.bytes);
    free(chunks.bytes);
}

static void make_recordings(seed_taker *take)
{
    for (uint32_t threads = 1; threads <= 3; threads += 2) {
        write_sketch(threads, 4 - threads);
        struct bytes file = read_whole(SKETCH_FILE);
        struct rung_buffer seed = {0};
        unpack_recording(&seed, file);
        take_for_chips(take, seed.bytes, seed.size, LENGTH(chips));
        free(seed.bytes);
        free((char *)file.start);
    }
}

const struct target recording_target = {"recording", accepts_recording, make_recordings, NULL};
