#include "champsim.h"

#include <archive.h>
#include <archive_entry.h>
#include <stdlib.h>
#include <string.h>

enum {
    BATCH = 4096,
    FIRST_PLAIN = 27, /* our registers are moved up to here, past the special ones */
};

struct rung_champsim_writer {
    struct archive *archive;
    const struct rung_source *source;
    const char *name;
    size_t count;
    struct rung_champsim_record records[BATCH + RUNG_BLOCK_INSTRUCTIONS_MAX];
};

static bool fail(const struct rung_champsim_writer *writer, struct rung_error *error)
{
    int cause = archive_errno(writer->archive);
    rung_input_fail(error, "cannot write %s: %s", writer->name,
                    cause > 0 ? strerror(cause) : archive_error_string(writer->archive));
    error->kind = RUNG_ERROR_FAILED;
    return false;
}

static bool ends_with(const char *text, const char *ending)
{
    size_t length = strlen(text), size = strlen(ending);
    return length >= size && strcmp(text + length - size, ending) == 0;
}

static int choose_packing(struct archive *archive, const char *name)
{
    if (ends_with(name, "gz"))
        return archive_write_add_filter_gzip(archive);
    if (ends_with(name, "bz2"))
        return archive_write_add_filter_bzip2(archive);
    if (!ends_with(name, "xz"))
        return ARCHIVE_OK;
    int status = archive_write_add_filter_xz(archive);
    /* The default level takes minutes for a second of the program's time. */
    return status ? status
                  : archive_write_set_filter_option(archive, "xz", "compression-level", "1");
}

static bool open_archive(struct rung_champsim_writer *writer, FILE *file)
{
    struct archive *archive = writer->archive;
    struct archive_entry *entry = archive_entry_new();
    if (entry)
        archive_entry_set_filetype(entry, AE_IFREG);
    bool done = entry && choose_packing(archive, writer->name) == ARCHIVE_OK &&
                archive_write_set_format_raw(archive) == ARCHIVE_OK &&
                archive_write_set_bytes_in_last_block(archive, 1) == ARCHIVE_OK &&
                archive_write_open_FILE(archive, file) == ARCHIVE_OK &&
                archive_write_header(archive, entry) == ARCHIVE_OK;
    archive_entry_free(entry);
    return done;
}

struct rung_champsim_writer *rung_champsim_writer_create(FILE *file, const char *name,
                                                         const struct rung_source *source,
                                                         struct rung_error *error)
{
    struct rung_champsim_writer *writer = calloc(1, sizeof *writer);
    if (!writer || !(writer->archive = archive_write_new())) {
        free(writer);
        rung_input_no_memory(error);
        return NULL;
    }
    writer->source = source;
    writer->name = name;
    if (open_archive(writer, file))
        return writer;
    fail(writer, error);
    rung_champsim_writer_destroy(writer);
    return NULL;
}

void rung_champsim_writer_destroy(struct rung_champsim_writer *writer)
{
    if (writer)
        archive_write_free(writer->archive);
    free(writer);
}

static unsigned register_of(const struct rung_champsim_writer *writer, uint8_t number)
{
    if (!number || number >= RUNG_REGISTER_TEMPORARY)
        return 0;
    if (number == writer->source->stack_pointer)
        return RUNG_CHAMPSIM_STACK;
    if (number == RUNG_REGISTER_FLAGS || number == RUNG_REGISTER_COUNT_FLAGS)
        return RUNG_CHAMPSIM_FLAGS;
    return FIRST_PLAIN + number % (RUNG_REGISTERS - FIRST_PLAIN);
}

static void add_address(uint64_t *places, size_t count, uint64_t address)
{
    size_t place = 0;
    while (place < count && places[place])
        place++;
    if (place < count)
        places[place] = address;
}

static void add_uop(const struct rung_champsim_writer *writer, struct rung_champsim_record *record,
                    const struct rung_uop *uop, const uint64_t *addresses)
{
    for (size_t i = 0; i < RUNG_UOP_SOURCES; i++)
        rung_registers_add(record->sources, RUNG_UOP_SOURCES, register_of(writer, uop->sources[i]));
    for (size_t i = 0; i < RUNG_UOP_TARGETS; i++)
        rung_registers_add(record->targets, RUNG_UOP_TARGETS, register_of(writer, uop->targets[i]));
    if (uop->kind == RUNG_UOP_LOAD || uop->kind == RUNG_UOP_ATOMIC)
        add_address(record->loads, RUNG_CHAMPSIM_LOADS, addresses[uop->access]);
    if (uop->kind == RUNG_UOP_STORE_ADDRESS || uop->kind == RUNG_UOP_ATOMIC)
        add_address(record->stores, RUNG_CHAMPSIM_STORES, addresses[uop->access]);
}

/* Gives a branch the registers by which ChampSim knows its kind. */
static void mark_branch(struct rung_champsim_record *record, enum rung_branch branch, bool taken)
{
    uint8_t operand = branch == RUNG_BRANCH_CONDITIONAL ? RUNG_CHAMPSIM_FLAGS : FIRST_PLAIN;
    for (size_t i = 0; i < RUNG_UOP_SOURCES; i++) {
        if (record->sources[i] >= FIRST_PLAIN)
            operand = record->sources[i];
    }
    const uint8_t sources[RUNG_BRANCH_KINDS][RUNG_UOP_SOURCES] = {
        [RUNG_BRANCH_CONDITIONAL] = {RUNG_CHAMPSIM_COUNTER, operand},
        [RUNG_BRANCH_JUMP] = {RUNG_CHAMPSIM_COUNTER},
        [RUNG_BRANCH_CALL] = {RUNG_CHAMPSIM_COUNTER, RUNG_CHAMPSIM_STACK},
        [RUNG_BRANCH_INDIRECT_JUMP] = {operand},
        [RUNG_BRANCH_INDIRECT_CALL] = {RUNG_CHAMPSIM_COUNTER, RUNG_CHAMPSIM_STACK, operand},
        [RUNG_BRANCH_RETURN] = {RUNG_CHAMPSIM_STACK},
    };
    memcpy(record->sources, sources[branch], sizeof record->sources);
    bool uses_stack = memchr(record->sources, RUNG_CHAMPSIM_STACK, sizeof record->sources);
    record->targets[0] = RUNG_CHAMPSIM_COUNTER;
    record->targets[1] = uses_stack ? RUNG_CHAMPSIM_STACK : 0;
    record->is_branch = true;
    record->taken = taken;
}

static void add_step(struct rung_champsim_writer *writer, const struct rung_block *block,
                     const uint64_t *step)
{
    const struct rung_uop *uops = rung_block_uops(block);
    for (const struct rung_uop *uop = uops; uop < uops + block->uop_count; uop++) {
        if (uop->flags & RUNG_UOP_FIRST)
            writer->records[writer->count++] =
                (struct rung_champsim_record){.address = block->address + uop->offset};
        add_uop(writer, &writer->records[writer->count - 1], uop, step + 1);
    }
    if (block->branch)
        mark_branch(&writer->records[writer->count - 1], block->branch, *step & RUNG_RECORD_TAKEN_);
}

static bool flush(struct rung_champsim_writer *writer, struct rung_error *error)
{
    size_t size = writer->count * sizeof *writer->records;
    writer->count = 0;
    return archive_write_data(writer->archive, writer->records, size) >= 0 || fail(writer, error);
}

bool rung_champsim_writer_add(struct rung_champsim_writer *writer, const uint64_t *words,
                              size_t count, struct rung_error *error)
{
    for (size_t at = 0; at < count;) {
        if (rung_is_event(words[at])) {
            at += RUNG_EVENT_WORDS;
            continue;
        }
        const struct rung_block *block = rung_step_block(writer->source->code, words[at]);
        add_step(writer, block, words + at);
        at += rung_step_words(block);
        if (writer->count >= BATCH && !flush(writer, error))
            return false;
    }
    return true;
}

bool rung_champsim_writer_finish(struct rung_champsim_writer *writer, struct rung_error *error)
{
    return flush(writer, error) &&
           (archive_write_close(writer->archive) == ARCHIVE_OK || fail(writer, error));
}
