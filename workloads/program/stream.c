/* A core's side of the dealings with its scheduler. */
#include "source.h"

#include <stdlib.h>
#include <string.h>

/* A step outlives the piece that it came from, and a checkpoint, as a copy. */
struct kept_step {
    uint64_t addresses[RUNG_RECORD_WORDS_MAX];
    uint64_t taken;
    struct rung_assembly room; /* for the block, laid out as in the code */
};

struct rung_reader {
    struct rung_source *source;
    struct rung_source_cursor cursor;
    struct kept_step kept;
};

/*
 * A program's number fills the address from the top bit down, as those of its processes fill it
 * from bit 47 up. A scattered count of pages keeps copies of one program off each other's cache
 * sets and DRAM rows.
 */
static uint64_t space_of(uint32_t program)
{
    const uint64_t page = 4096, pages = 1 << 24, golden_step = 10368889;
    uint64_t space = program * golden_step % pages * page;
    for (uint64_t bit = UINT64_C(1) << 63; program; program >>= 1, bit >>= 1)
        space |= program & 1 ? bit : 0;
    return space;
}

void rung_stream_init(void *unit, struct rung_stream *stream)
{
    const struct rung_topology *topology = rung_topology_of(unit);
    uint32_t scheduler = rung_topology_receiver(topology, rung_self(unit), "threads", 0).unit;
    if (scheduler == RUNG_NONE ||
        strcmp(rung_topology_unit_type(topology, scheduler)->name, "cpu.scheduler") != 0) {
        rung_refuse(unit, NULL, "its port 'threads' must lead straight to a cpu.scheduler");
        return;
    }
    stream->space = space_of(rung_topology_ordinal(topology, scheduler));
    struct rung_source *source = rung_source_share(unit, &stream->open.source, scheduler);
    if (!source)
        return;
    stream->open.code = source->code;
    stream->open.reader = calloc(1, sizeof *stream->open.reader);
    if (!stream->open.reader) {
        rung_fail(unit, "out of memory");
        return;
    }
    stream->open.reader->source = source;
    stream->open.reader->cursor.is_patient = true;
}

void rung_stream_release(struct rung_stream *stream)
{
    struct rung_reader *reader = stream->open.reader;
    if (reader)
        rung_source_drop(reader->source, &reader->cursor);
    free(reader);
}

static size_t address_bytes(const struct rung_block *block)
{
    return (rung_step_words(block) - 1) * sizeof(uint64_t);
}

static void keep_step(struct rung_stream *stream)
{
    uint64_t *kept = stream->open.reader->kept.addresses;
    if (stream->step.block && stream->step.addresses != kept) {
        memcpy(kept, stream->step.addresses, address_bytes(stream->step.block));
        stream->step.addresses = kept;
    }
}

/* Returns false, as there is no block. */
static bool give_back(struct rung_stream *stream, uint64_t event, uint64_t value)
{
    stream->turn.event = event;
    stream->turn.value = value;
    stream->state = RUNG_STREAM_RETURNING;
    stream->end = 0;
    return false;
}

static bool give_back_as(struct rung_stream *stream, enum rung_event_kind kind)
{
    return give_back(stream, rung_event_word(kind, 0), 0);
}

void rung_stream_receive_(struct rung_stream *stream)
{
    for (const struct rung_turn *turn; (turn = rung_peek(&stream->threads.in));) {
        if (turn->kind == RUNG_TURN_RUN) {
            stream->turn = *turn;
            stream->state = RUNG_STREAM_RUNNING;
        } else if (stream->state == RUNG_STREAM_RUNNING) {
            keep_step(stream);
            give_back_as(stream, RUNG_EVENT_PREEMPTED);
        }
        rung_take(&stream->threads.in);
    }
}

static enum rung_supply read_piece(void *unit, struct rung_stream *stream, struct rung_place *place)
{
    struct rung_reader *reader = stream->open.reader;
    struct rung_piece piece = {0};
    struct rung_error error;
    enum rung_supply supply = reader->source->calls->read(
        reader->source, &reader->cursor, stream->turn.thread, place, &piece, &error);
    if (supply == RUNG_SUPPLY_FAILED)
        rung_fail_with(unit, &error);
    stream->open.words = piece.words;
    stream->end = piece.end;
    return supply;
}

bool rung_stream_refill_(void *unit, struct rung_stream *stream)
{
    struct rung_turn *turn = &stream->turn;
    keep_step(stream);
    if (turn->budget <= 0)
        return give_back_as(stream, RUNG_EVENT_SPENT);
    if (turn->at >= stream->end) {
        struct rung_place place = {turn->piece, turn->at};
        enum rung_supply supply = read_piece(unit, stream, &place);
        turn->piece = place.piece;
        turn->at = place.at;
        if (supply != RUNG_SUPPLY_READY)
            return give_back_as(stream,
                                supply == RUNG_SUPPLY_LATER ? RUNG_EVENT_BLOCKED : RUNG_EVENT_EXIT);
    }
    const uint64_t *record = stream->open.words + turn->at;
    if (!rung_is_event(*record))
        return true;
    turn->at += RUNG_EVENT_WORDS;
    return give_back(stream, record[0], record[1]);
}

static bool can_return(const struct rung_stream *stream, bool is_empty)
{
    enum rung_event_kind kind = rung_event_kind_of(stream->turn.event);
    return stream->state == RUNG_STREAM_RETURNING && !stream->unsignalled &&
           (is_empty || (kind != RUNG_EVENT_EXIT && kind != RUNG_EVENT_END));
}

void rung_stream_send_(struct rung_stream *stream, bool is_empty)
{
    bool returns = can_return(stream, is_empty);
    if (!returns && !stream->has_news)
        return;
    struct rung_turn turn = stream->turn;
    turn.kind = returns ? RUNG_TURN_RETURN : RUNG_TURN_PROGRESS;
    if (!rung_send(&stream->threads.out, &turn))
        return;
    stream->has_news = false;
    if (returns)
        stream->state = RUNG_STREAM_VACANT;
}

void rung_stream_save(void *unit, struct rung_stream *stream)
{
    const struct rung_step *step = &stream->step;
    struct kept_step kept = {.taken = step->taken};
    if (step->block) {
        memcpy(kept.addresses, step->addresses, address_bytes(step->block));
        memcpy(&kept.room, step->block, rung_block_words(step->block) * sizeof(uint64_t));
    }
    rung_save_bytes(unit, &kept, sizeof kept);
}

void rung_stream_restore(void *unit, struct rung_stream *stream)
{
    size_t size = 0;
    const void *saved = rung_restore_bytes(unit, &size);
    if (!saved || !stream->open.reader)
        return;
    struct kept_step *kept = &stream->open.reader->kept;
    if (size != sizeof *kept) {
        rung_fail(unit, "the checkpoint holds a step of %zu bytes, not %zu", size, sizeof *kept);
        return;
    }
    memcpy(kept, saved, size);
    if (kept->room.block.instructions)
        stream->step = (struct rung_step){&kept->room.block, kept->addresses, kept->taken};
    if (stream->end)
        read_piece(unit, stream, &(struct rung_place){stream->turn.piece, 0});
}
