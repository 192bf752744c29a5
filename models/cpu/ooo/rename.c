/* Turns a block's micro-operations into operations in the ring, linked to what they depend on. */
#include "ooo.h"

/* Copies, since the compiler must assume that a store to an operation changes the core. */
struct ring_view {
    struct operation *ring;
    uint64_t mask, retired;
};

/* What an operation waits for. */
struct needs {
    rung_cycle ready_at;
    uint32_t waiting;
};

/*
 * Adds the producer with this number to `needs`, and returns the edge that follows `edge`. It has
 * no branch, since whether a producer is still to run is a toss-up for the host.
 */
static inline uint16_t link_to(struct ring_view view, uint64_t number, uint32_t edge,
                               struct needs *needs)
{
    struct operation *producer = &view.ring[number & view.mask];
    rung_cycle done_at = producer->done_at & -(uint64_t)(number >= view.retired);
    uint32_t is_pending = done_at == RUNG_IDLE, first = producer->edges[0];
    needs->ready_at = rung_later(needs->ready_at, done_at + is_pending);
    needs->waiting += is_pending;
    producer->edges[0] = (uint16_t)(first ^ ((first ^ edge) & -is_pending));
    return (uint16_t)first;
}

static void depend(struct ooo *core, uint32_t position, uint32_t slot, uint64_t number)
{
    struct operation *consumer = &core->ring[position];
    struct needs needs = {consumer->ready_at, consumer->waiting};
    struct ring_view view = {core->ring, core->mask, core->retired};
    consumer->edges[slot] = link_to(view, number, position * EDGES + slot, &needs);
    consumer->ready_at = needs.ready_at;
    consumer->waiting = (uint8_t)needs.waiting;
}

static void add_store(struct ooo *core, const struct access *access)
{
    uint64_t number = core->stores.fetched++;
    struct store *store = store_at(core, number);
    *store = (struct store){.instruction = access->instruction, .operation = core->fetched};
    file_store(core->stores.buckets, &store->span, number, access->address,
               access->address + access->size);
}

/* A load waits for no store but the one that it needs: dependences are predicted perfectly. */
static void add_load(struct ooo *core, uint32_t position)
{
    struct access *load = &core->accesses[position];
    if (RUNG_UNLIKELY(core->last_fence >= core->retired))
        depend(core, position, EDGE_FENCE, core->last_fence);
    const struct store_queue *stores = &core->stores;
    struct store_window window = {stores->ring, sizeof *stores->ring, core->mask, stores->done,
                                  stores->buckets};
    uint64_t end = load->address + load->size;
    load->store = find_store(window, load->address, end);
    if (!load->store)
        return;
    const struct store *store = store_at(core, load->store);
    load->is_covered = covers(&store->span, load->address, end);
    depend(core, position, EDGE_STORE_ADDRESS, store->operation);
    depend(core, position, EDGE_STORE_DATA, store->operation + 1);
}

static void add_fence(struct ooo *core, struct operation *operation)
{
    operation->flags |= RUNS_ALONE;
    operation->waiting++;
    operation->back_use = USE_FENCE;
    core->last_fence = core->fetched;
    if (operation->kind == RUNG_UOP_SERIALIZE) {
        operation->flags |= REDIRECTS;
        core->front.redirects++;
    }
}

static void add_access(struct ooo *core, uint32_t position, const struct rung_uop *uop,
                       const struct rung_step *step)
{
    struct operation *operation = &core->ring[position];
    uint64_t address = step->addresses[uop->access];
    if (RUNG_UNLIKELY(address == 0)) {
        operation->latency = operation->latency ? operation->latency : 1;
        return;
    }
    if (uop->kind == RUNG_UOP_STORE_DATA) {
        operation->flags |= ENDS_STORE;
        return;
    }
    core->accesses[position] = (struct access){
        .address = address,
        .instruction = step->block->address + uop->offset,
        .size = uop->size,
    };
    if (uop->kind == RUNG_UOP_STORE_ADDRESS) {
        operation->flags |= IS_STORE | IS_UNUSUAL;
        add_store(core, &core->accesses[position]);
    } else if (uop->kind == RUNG_UOP_LOAD) {
        operation->flags |= IS_LOAD | IS_UNUSUAL;
        operation->back_use = USE_L1;
        uint32_t extra = uop->flags & RUNG_UOP_VECTOR ? core->vector_load_latency : 0;
        operation->latency = (uint16_t)(operation->latency + extra);
        add_load(core, position);
    } else {
        operation->flags |= IS_LOAD | IS_ATOMIC | IS_UNUSUAL;
        add_fence(core, operation);
    }
}

static inline void add_operation(struct ooo *core, struct ring_view view,
                                 const struct rung_uop *uop, const struct rung_step *step,
                                 rung_cycle reached_at)
{
    const uint64_t number = core->fetched;
    const uint32_t position = (uint32_t)(number & view.mask), kind = uop->kind;
    const uint32_t slots = !(uop->flags & core->fusing_flags);
    struct operation *operation = &view.ring[position];
    *operation = core->blanks[kind];
    operation->reached_at = reached_at;
    operation->slots = (uint8_t)slots;
    operation->instructions = !!(uop->flags & RUNG_UOP_LAST);
    core->front.queued_slots += slots;

    /* An operation with no port only passes its source on. */
    uint64_t result = core->producers[uop->sources[0]];
    if (core->blanks[kind].ports) {
        struct needs needs = {.waiting = 1};
        uint32_t edge = position * EDGES + EDGE_SOURCE;
        uint64_t second = core->producers[uop->sources[1]];
        operation->edges[EDGE_SOURCE] = link_to(view, result, edge, &needs);
        operation->edges[EDGE_SOURCE + 1] = link_to(view, second, edge + 1, &needs);
        operation->ready_at = needs.ready_at;
        operation->waiting = (uint8_t)needs.waiting;
        for (uint32_t i = 2; i < RUNG_UOP_SOURCES && RUNG_UNLIKELY(uop->sources[i]); i++)
            depend(core, position, EDGE_SOURCE + i, core->producers[uop->sources[i]]);
        result = number;
    }
    core->producers[uop->targets[0]] = core->producers[uop->targets[1]] = result;
    core->producers[RUNG_NO_REGISTER] = 0;

    if (kind >= RUNG_UOP_LOAD && kind <= RUNG_UOP_ATOMIC)
        add_access(core, position, uop, step);
    else if (RUNG_UNLIKELY(kind == RUNG_UOP_FENCE || kind == RUNG_UOP_SERIALIZE))
        add_fence(core, operation);
    core->fetched = number + 1;
}

/* The compare takes over the branch's ports and completes both instructions. */
static void fuse_branch(struct ooo *core)
{
    struct operation *compare = operation_at(core, core->fetched - 1);
    compare->ports = core->timings.of[RUNG_UOP_BRANCH].ports;
    compare->instructions++;
}

void rung_ooo_rename(struct ooo *core, const struct rung_step *step)
{
    struct front_end *front = &core->front;
    const uint32_t *costs = front->costs[front->is_decoding];
    const struct rung_uop *first = rung_block_uops(step->block);
    const struct rung_uop *end = first + step->block->uop_count;
    bool fuses = end - first > 1 && end[-1].flags & RUNG_UOP_MACRO_FUSED &&
                 end[-2].kind == RUNG_UOP_ALU && core->macro_fusion;
    rung_cycle start = front->clock + core->front_depth;
    uint64_t time = front->fraction;
    const struct ring_view view = {core->ring, core->mask, core->retired};
    for (const struct rung_uop *uop = first; uop < end - fuses; uop++) {
        add_operation(core, view, uop, step, start + (time >> FRACTION_BITS));
        time += uop->flags & RUNG_UOP_LAST ? costs[uop->length % LENGTHS] : 0;
    }
    if (fuses)
        fuse_branch(core);
    front->clock += time >> FRACTION_BITS;
    front->fraction = time & ((1U << FRACTION_BITS) - 1);
}
