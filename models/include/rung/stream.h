/*
 * How a core gets its instructions. It holds a `struct rung_stream stream`, lists RUNG_STREAM_ROWS
 * in its table, and has its `threads` port wired to a `cpu.scheduler`:
 *
 *     program: {type: cpu.scheduler}
 *     - {link: "core[i].threads <-> program.cores[i]", latency: 20}
 *
 * The stream deals with the scheduler: with starts and exits, waits for other threads, and turns on
 * a shared core. The core sees only blocks, of whichever thread is its own at the time, and gaps:
 *
 *     rung_stream_listen(&core->stream);                     first, in every call of `work`
 *     while (can_fetch(core) && rung_stream_next(core, &core->stream))
 *         fetch(core, &core->stream.step);
 *     rung_stream_signal(&core->stream);                     as a block that `signals` completes
 *     rung_stream_report(&core->stream, is_empty(core));     last, in every call of `work`
 *
 * A gap ends with a message, which wakes the core. Only the correct path is in a stream.
 */
#ifndef RUNG_STREAM_H
#define RUNG_STREAM_H

#include <rung/block.h>
#include <rung/unit.h>

/* One execution of a block. Its pointers are transient: keep indices into it, or copies. */
struct rung_step {
    const struct rung_block *block;
    /* One virtual address for each access. 0 means that it did not happen, as when `rep` ends. */
    const uint64_t *addresses;
    bool taken; /* whether it ended in a branch that was taken */
};

/* Where the step's branch goes if it is taken. */
RUNG_INLINE uint64_t rung_step_target(const struct rung_step *step)
{
    const struct rung_block *block = step->block;
    return rung_block_is_indirect(block) ? step->addresses[block->access_count] : block->target;
}

/* The stream's own message to its scheduler and back. A thread's whole state travels in it. */
struct rung_turn {
    uint64_t piece;   /* with `at`, the thread's place in its stream */
    uint64_t signals; /* that the thread has given */
    uint64_t event;   /* why the thread comes back */
    uint64_t value;   /* of that event */
    int64_t budget;   /* instructions that it may still begin */
    uint64_t generic; /* instructions of this turn that had no decoding rule */
    uint32_t at;
    uint32_t thread;
    uint32_t kind;
    uint32_t unused;
};

RUNG_MESSAGE(rung_turn, RUNG_FIELD(piece), RUNG_FIELD(signals), RUNG_FIELD(event),
             RUNG_FIELD(value), RUNG_FIELD(budget), RUNG_FIELD(generic), RUNG_FIELD(at),
             RUNG_FIELD(thread), RUNG_FIELD(kind), RUNG_FIELD(unused));

enum rung_stream_state {
    RUNG_STREAM_VACANT,
    RUNG_STREAM_RUNNING,
    RUNG_STREAM_RETURNING,
};

struct rung_reader;

/* A core may read `step`, and `turn.thread`. The rest is the stream's own. */
struct rung_stream {
    struct rung_step step; /* the latest; valid until the next rung_stream_next() */
    struct {
        const uint64_t *words; /* of the current piece */
        const uint64_t *code;
        struct rung_reader *reader;
        const void *source;
    } open;
    struct rung_turn turn;
    uint64_t space;       /* see rung_stream_address() */
    uint32_t end;         /* of what may be read in `words` */
    uint32_t state;       /* enum rung_stream_state */
    uint32_t unsignalled; /* steps that signal and have not completed */
    bool has_news;        /* for the scheduler */
    RUNG_DUPLEX(rung_turn, rung_turn) threads;
};

#define RUNG_STREAM_ROWS                                                              \
    RUNG_PORT_("threads", stream.threads.in, rung_turn, "To the cpu.scheduler"),      \
        RUNG_PORT_("threads", stream.threads.out, rung_turn, "To the cpu.scheduler"), \
        RUNG_TRANSIENT(stream.step), RUNG_TRANSIENT(stream.open)

/* Call each from the core's hook of the same name. */
RUNG_API void rung_stream_init(void *unit, struct rung_stream *stream);
RUNG_API void rung_stream_save(void *unit, struct rung_stream *stream);
RUNG_API void rung_stream_restore(void *unit, struct rung_stream *stream);
RUNG_API void rung_stream_release(struct rung_stream *stream);

/* The rare halves of the calls below. */
RUNG_API void rung_stream_receive_(struct rung_stream *stream);
RUNG_API bool rung_stream_refill_(void *unit, struct rung_stream *stream);
RUNG_API void rung_stream_send_(struct rung_stream *stream, bool is_empty);

RUNG_INLINE void rung_stream_listen(struct rung_stream *stream)
{
    if (RUNG_UNLIKELY(rung_peek(&stream->threads.in)))
        rung_stream_receive_(stream);
}

/* Moves `stream->step` on. False if there is no block for now; asking again is harmless. */
RUNG_INLINE bool rung_stream_next(void *unit, struct rung_stream *stream)
{
    struct rung_turn *turn = &stream->turn;
    if (RUNG_UNLIKELY(turn->at >= stream->end || turn->budget <= 0 ||
                      stream->open.words[turn->at] & RUNG_RECORD_EVENT_) &&
        (stream->state != RUNG_STREAM_RUNNING || !rung_stream_refill_(unit, stream)))
        return false;
    const uint64_t *record = stream->open.words + turn->at;
    const struct rung_block *block =
        (const struct rung_block *)(stream->open.code + (*record >> RUNG_RECORD_SHIFT_));
    stream->step.block = block;
    stream->step.addresses = record + 1;
    stream->step.taken = *record & RUNG_RECORD_TAKEN_;
    turn->at += 1U + block->access_count + rung_block_is_indirect(block);
    turn->budget -= block->instructions;
    turn->generic += block->generic;
    stream->unsignalled += block->signals;
    return true;
}

/*
 * What to ask a cache for, to reach this address of the program. Each cpu.scheduler's program has
 * lines of its own; the first one's addresses stay as they are.
 */
RUNG_INLINE uint64_t rung_stream_address(const struct rung_stream *stream, uint64_t address)
{
    return address + stream->space;
}

/*
 * Call it once for each step whose block `signals`, in the cycle in which that block completes.
 * Such a block ends in an atomic instruction or a system call.
 */
RUNG_INLINE void rung_stream_signal(struct rung_stream *stream)
{
    stream->unsignalled--;
    stream->turn.signals++;
    stream->has_news = true;
}

/*
 * Call it last in `work`. `is_empty` says that every step so far has completed, which the end of a
 * thread or a region waits for.
 */
RUNG_INLINE void rung_stream_report(struct rung_stream *stream, bool is_empty)
{
    if (RUNG_UNLIKELY(stream->has_news || stream->state == RUNG_STREAM_RETURNING))
        rung_stream_send_(stream, is_empty);
}

#endif
