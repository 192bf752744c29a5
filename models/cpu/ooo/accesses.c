/*
 * The load and store queues. Stores go to the cache after they retire, and leave their queue in
 * order, as TSO asks. Their misses overlap, as they do where hardware prefetches for ownership.
 */
#include "ooo.h"

/* A request's id is a position in the ring of operations, or in that of stores. */
static void answer_load(struct ooo *core, const struct rung_access *answer, rung_cycle now)
{
    struct operation *operation = operation_at(core, answer->id);
    struct access *access = &core->accesses[answer->id & core->mask];
    enum cycle_use use = use_of_answer(answer);
    if (use != USE_L1)
        operation->back_use = (uint8_t)use;
    if (RUNG_UNLIKELY(--access->unanswered > 0 || access->size > 0))
        return;
    operation->done_at = now + operation->latency;
    wake_consumers(core, operation, now, now);
}

static void answer_store(struct ooo *core, const struct rung_access *answer)
{
    struct store_queue *stores = &core->stores;
    store_at(core, answer->id)->unanswered--;
    while (stores->done < stores->sent && store_at(core, stores->done)->unanswered == 0)
        stores->done++;
}

void rung_ooo_take_answers(struct ooo *core, rung_cycle now)
{
    for (const struct rung_access *answer; (answer = rung_peek(&core->data.in));) {
        if (answer->kind == RUNG_STORE)
            answer_store(core, answer);
        else
            answer_load(core, answer, now);
        rung_take(&core->data.in);
    }
}

rung_cycle rung_ooo_write_stores(struct ooo *core, rung_cycle now)
{
    struct store_queue *stores = &core->stores;
    for (uint32_t left = core->store_width; stores->sent < stores->retired; left--) {
        if (left == 0)
            return now + 1;
        struct store *store = store_at(core, stores->sent);
        uint64_t address = stores->bytes_left ? stores->next_byte : store->span.address;
        uint8_t size = (uint8_t)(store->span.end - address);
        struct rung_access request = {
            .address = rung_stream_address(&core->stream, address),
            .instruction = store->instruction,
            .id = (uint32_t)(stores->sent & core->mask),
            .kind = RUNG_STORE,
        };
        if (!rung_send(&core->data.out, &request))
            break;
        store->unanswered++;
        pass_line(&address, &size, core->line_shift);
        stores->next_byte = address;
        stores->bytes_left = size;
        stores->sent += size == 0;
    }
    return RUNG_IDLE;
}

static enum load_outcome try_again(struct ooo *core, uint32_t position, rung_cycle tick,
                                   rung_cycle now)
{
    core->ring[position].ready_at = tick;
    put_in_wheel(core, position, now);
    return LOAD_AGAIN;
}

enum load_outcome rung_ooo_issue_load(struct ooo *core, uint32_t position, rung_cycle now)
{
    struct operation *operation = &core->ring[position];
    struct access *access = &core->accesses[position];
    if (access->store >= core->stores.done) {
        if (access->is_covered) {
            operation->done_at = now + core->forward_latency;
            core->forwarded_loads++;
            return LOAD_FORWARDED;
        }
        access->store = 0;
        return try_again(core, position, now + core->overlap_penalty, now);
    }
    if (!rung_has_room(&core->data.out))
        return LOAD_BLOCKED;
    if (!access->is_translated) {
        rung_cycle translated_at = translate(&core->tlbs, &core->tlbs.data, access->address, now);
        access->is_translated = translated_at > now;
        if (RUNG_UNLIKELY(access->is_translated))
            return try_again(core, position, translated_at, now);
    }
    struct rung_access request = {
        .address = rung_stream_address(&core->stream, access->address),
        .instruction = access->instruction,
        .id = position,
        .kind = operation->flags & IS_ATOMIC ? RUNG_ATOMIC : RUNG_LOAD,
    };
    rung_send(&core->data.out, &request);
    access->unanswered++;
    access->is_translated = false;
    pass_line(&access->address, &access->size, core->line_shift);
    return RUNG_UNLIKELY(access->size) ? try_again(core, position, now + 1, now) : LOAD_SENT;
}
