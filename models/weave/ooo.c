/* The timing of each micro-operation. ooo.h has the plan. */
#include "ooo.h"

/* What changes with each operation, in the host's registers for the length of a block. */
struct flow {
    rung_cycle dispatched_at, retired_at;
    uint64_t slot;
    uint64_t busy_ticks; /* in which something retired */
};

/* One operation on its way. */
struct timed_uop {
    rung_cycle ready_at, issued_at;
    uint64_t lateness; /* of its sources */
};

RUNG_INLINE void publish(struct weave_ooo *core, const struct flow *flow)
{
    core->dispatched_at = flow->dispatched_at;
    core->retired_at = flow->retired_at;
    core->slot = flow->slot;
}

RUNG_INLINE uint32_t count_bits(uint64_t bits)
{
    bits -= bits >> 1 & UINT64_C(0x5555555555555555);
    bits = (bits & UINT64_C(0x3333333333333333)) + (bits >> 2 & UINT64_C(0x3333333333333333));
    bits = (bits + (bits >> 4)) & UINT64_C(0x0f0f0f0f0f0f0f0f);
    return (uint32_t)(bits * UINT64_C(0x0101010101010101) >> 56);
}

/* Clears the lanes up to and including this tick's. */
static void pass_ticks(struct port_table *table, rung_cycle tick)
{
    uint64_t end = (tick + 1) << table->lane_shift;
    uint32_t passed = 0;
    for (uint64_t word = table->first_word; word < end / 64 && passed < table->used; word++) {
        passed += count_bits(table->words[word % PORT_WORDS]);
        table->words[word % PORT_WORDS] = 0;
    }
    uint64_t *last = &table->words[end / 64 % PORT_WORDS], kept = *last & UINT64_MAX << end % 64;
    table->used -= passed + count_bits(*last ^ kept);
    *last = kept;
    table->first_word = end / 64;
}

/* Returns the first tick from `tick` on in which the window has room. */
__attribute__((noinline)) static rung_cycle find_room(struct weave_ooo *core, rung_cycle tick)
{
    struct port_table *table = &core->ports;
    pass_ticks(table, tick);
    if (table->used < core->exact.window)
        return tick;
    uint64_t word = table->first_word;
    while (!table->words[word % PORT_WORDS])
        word++;
    tick = (word * 64 + (uint32_t)__builtin_ctzll(table->words[word % PORT_WORDS])) >>
           table->lane_shift;
    pass_ticks(table, tick);
    return tick;
}

/* Goes lane by lane. An issue beyond the table's reach makes dispatch catch up. */
__attribute__((noinline)) static rung_cycle take_port_slowly(struct weave_ooo *core,
                                                             rung_cycle tick, uint64_t ports)
{
    struct port_table *table = &core->ports;
    const uint32_t shift = table->lane_shift;
    for (;; tick++) {
        uint64_t place = tick << shift;
        if (place / 64 >= table->first_word + PORT_WORDS) {
            rung_cycle reached = (place / 64 - PORT_WORDS / 2) * 64 >> shift;
            core->dispatched_at = rung_later(core->dispatched_at, rung_earlier(reached, tick));
            pass_ticks(table, core->dispatched_at);
        }
        uint64_t *word = &table->words[place / 64 % PORT_WORDS];
        uint64_t lane = ((UINT64_C(1) << (1U << shift)) - 1) << place % 64;
        uint64_t free = ~*word & ports & lane;
        if (free && count_bits(*word & lane) < core->exact.issue_width) {
            *word |= free & -free;
            return tick;
        }
    }
}

/* Returns the tick of issue: the first from `tick` on with a free port. With no ports it is any. */
RUNG_INLINE rung_cycle take_port(struct weave_ooo *core, struct flow *flow, rung_cycle tick,
                                 uint64_t ports)
{
    struct port_table *table = &core->ports;
    uint64_t place = tick << table->lane_shift;
    uint64_t *word = &table->words[place / 64 % PORT_WORDS];
    uint64_t free = ~*word & ports & UINT64_MAX << place % 64;
    table->used += ports != 0;
    if (RUNG_UNLIKELY((ports != 0) &
                      ((free == 0) | (place / 64 >= table->first_word + core->port_reach)))) {
        core->dispatched_at = flow->dispatched_at;
        tick = take_port_slowly(core, tick, ports);
        flow->dispatched_at = core->dispatched_at;
        return tick;
    }
    *word |= free & -free;
    return (place / 64 * 64 + (uint32_t)__builtin_ctzll(free | UINT64_C(1) << 63)) >>
           table->lane_shift;
}

RUNG_INLINE void dispatch(struct weave_ooo *core, struct flow *flow, const struct rung_uop *uop,
                          rung_cycle reached_at, bool needs_port)
{
    const struct ooo *exact = &core->exact;
    flow->slot += !(uop->flags & exact->fusing_flags);
    rung_cycle renamed =
        core->slots[(flow->slot - exact->rename_width) & core->mask].dispatched_at + 1;
    rung_cycle has_room = core->slots[(flow->slot - exact->rob) & core->mask].retired_at;
    flow->dispatched_at =
        rung_later(rung_later(reached_at, has_room), rung_later(renamed, flow->dispatched_at));
    if (RUNG_UNLIKELY((core->ports.used >= exact->window) & needs_port))
        flow->dispatched_at = find_room(core, flow->dispatched_at);
}

RUNG_INLINE rung_cycle latest_source(const rung_cycle *values, const struct rung_uop *uop)
{
    return rung_later(rung_later(values[uop->sources[0]], values[uop->sources[1]]),
                      rung_later(values[uop->sources[2]], values[uop->sources[3]]));
}

RUNG_INLINE void set_targets(rung_cycle *values, const struct rung_uop *uop, rung_cycle value)
{
    values[uop->targets[0]] = values[uop->targets[1]] = value;
    values[RUNG_NO_REGISTER] = 0;
}

/* Returns the ticks before it in which nothing retired. */
RUNG_INLINE uint64_t retire(struct weave_ooo *core, struct flow *flow, rung_cycle done_at)
{
    rung_cycle before = flow->retired_at;
    rung_cycle has_room =
        core->slots[(flow->slot - core->exact.retire_width) & core->mask].retired_at + 1;
    flow->retired_at = rung_later(rung_later(done_at, has_room), before);
    core->slots[flow->slot & core->mask] = (struct slot){flow->dispatched_at, flow->retired_at};
    flow->busy_ticks += flow->retired_at != before;
    return flow->retired_at - before - (flow->retired_at != before);
}

/* The part of such a wait that follows dispatch. */
RUNG_INLINE uint64_t after_dispatch(const struct flow *flow, uint64_t wait)
{
    return rung_earlier(wait,
                        flow->retired_at - rung_earlier(flow->retired_at, flow->dispatched_at + 2));
}

/* Records what the operation's dispatch waits for. `lateness` is that of its sources. */
RUNG_INLINE void follow(struct weave_ooo *core, const struct flow *flow, uint64_t lateness,
                        bool needs_port)
{
    struct lateness *late = &core->late;
    if (RUNG_UNLIKELY((flow->slot >= late->next.slot) | (core->load >= late->next.load) |
                      (core->store >= late->next.store))) {
        publish(core, flow);
        rung_weave_make_room(core);
    }
    uint64_t oldest = late->window[(late->window_count - core->exact.window) & core->mask];
    late->window[late->window_count & core->mask] = lateness;
    late->window_count += (lateness >= late->open_from) & needs_port;
    if (RUNG_UNLIKELY(oldest >= late->open_from)) {
        publish(core, flow);
        rung_weave_wait(core, oldest, flow->dispatched_at, USES);
        late->open_from = ((oldest >> DISTANCE_BITS) + 1) << DISTANCE_BITS;
    }
}

/* Any operation but an access or a fence. Returns when it is done, and `*lateness` by how much. */
RUNG_INLINE rung_cycle compute(struct weave_ooo *core, struct flow *flow,
                               const struct rung_uop *uop, struct uop_timing timing,
                               rung_cycle reached_at, bool follows, uint64_t *lateness)
{
    dispatch(core, flow, uop, reached_at, timing.ports != 0);
    rung_cycle source = latest_source(core->ready_at, uop);
    rung_cycle issued_at =
        take_port(core, flow, rung_later(source, flow->dispatched_at + 1), timing.ports);
    uint64_t has_port = -(uint64_t)(timing.ports != 0);
    rung_cycle done_at = (issued_at + timing.latency) & has_port;
    set_targets(core->ready_at, uop, rung_later(done_at, source));
    *lateness = 0;
    if (follows) {
        uint64_t of_sources = latest_source(core->late.registers, uop);
        follow(core, flow, of_sources, timing.ports != 0);
        set_targets(core->late.registers, uop, *lateness = of_sources + timing.latency);
    }
    done_at = rung_later(done_at, flow->dispatched_at + 1);
    retire(core, flow, done_at);
    return done_at;
}

static uint32_t *bucket_of(struct weave_ooo *core, uint64_t word)
{
    return &core->store_buckets[word % STORE_BUCKETS];
}

RUNG_INLINE struct past_store *store_numbered(const struct weave_ooo *core, uint64_t number)
{
    return &core->stores[number & core->store_mask];
}

/* Of the stores that the queue has room for, the youngest that overlaps the load; or NULL. */
RUNG_INLINE const struct past_store *find_store(struct weave_ooo *core, uint64_t address,
                                                uint32_t size)
{
    uint32_t newest = (uint32_t)core->store;
    uint32_t age =
        (uint32_t)rung_earlier(newest - *bucket_of(core, address >> WORD_SHIFT),
                               newest - *bucket_of(core, (address + size - 1) >> WORD_SHIFT));
    while (age < core->exact.store_queue) {
        const struct past_store *store = store_numbered(core, newest - age);
        if ((store->address < address + size) & (address < store->address + store->size))
            return store;
        age = newest - store->previous;
    }
    return NULL;
}

/* What a load or an atomic has found out. */
struct reading {
    struct request request;
    uint8_t size;
    uint8_t use;
    uint64_t miss; /* the youngest that it waits for, or 0 */
};

/* For one that is no plain hit of one line. Returns when its data is there. */
__attribute__((noinline)) static rung_cycle read_lines(struct weave_ooo *core,
                                                       struct reading *reading)
{
    struct weaver *weaver = &core->weaver;
    struct request *request = &reading->request;
    rung_cycle done_at = 0;
    for (; reading->size; request->tick++) {
        struct arrival arrival = rung_weaver_access(weaver, request);
        done_at = rung_later(done_at, arrival.tick);
        reading->use = arrival.use > reading->use ? arrival.use : reading->use;
        reading->miss = rung_later(reading->miss, arrival.miss);
        pass_line(&request->address, &reading->size, weaver->line_shift);
        struct entry entry = {request->tick, arrival.miss, core->slot, .kind = ENTRY_ISSUE};
        if (arrival.is_own && request->kind == RUNG_ATOMIC)
            rung_weave_record_retiring(core, (entry.kind = ENTRY_COMMIT, entry));
        else if (arrival.is_own)
            record_entry(weaver, entry);
        struct miss *miss = miss_at(weaver, arrival.miss);
        if (miss && !(miss->flags & IS_AWAITED)) {
            miss->flags |= IS_AWAITED;
            rung_weave_await(core, arrival.miss);
        }
    }
    return done_at;
}

RUNG_INLINE bool is_in_one_line(const struct weave_ooo *core, uint64_t address, uint32_t size)
{
    return (address ^ (address + size - 1)) >> core->weaver.line_shift == 0;
}

RUNG_INLINE void load(struct weave_ooo *core, struct flow *flow, const struct rung_uop *uop,
                      const struct rung_step *step, rung_cycle reached_at, bool follows)
{
    struct ooo *exact = &core->exact;
    struct private_cache *cache = &core->weaver.caches[DATA];
    const struct uop_timing timing = core->timings[RUNG_UOP_LOAD];
    uint64_t address = step->addresses[uop->access], number = ++core->load;
    dispatch(core, flow, uop,
             rung_later(reached_at, core->loads[(number - exact->load_queue) & core->mask]), true);
    rung_cycle ready_at =
        rung_later(rung_later(latest_source(core->ready_at, uop), core->fence_done_at),
                   flow->dispatched_at + 1);
    const struct past_store *store = find_store(core, address, uop->size);
    rung_cycle tick =
        take_port(core, flow, rung_later(ready_at, store ? store->ready_at : 0), timing.ports);
    uint64_t lateness = 0;
    if (follows) {
        lateness =
            rung_later(rung_later(latest_source(core->late.registers, uop), core->late.of_fence),
                       store ? store->lateness : 0);
        follow(core, flow, lateness, true);
    }
    bool is_covered =
        store && store->address <= address && address + uop->size <= store->address + store->size;
    bool is_queued = store && store->written_at > tick;
    uint32_t latency =
        timing.latency + (uop->flags & RUNG_UOP_VECTOR ? exact->vector_load_latency : 0);
    uint64_t miss = 0;
    uint8_t use = USE_L1;
    rung_cycle done_at = tick + exact->forward_latency;
    if (is_queued && is_covered) {
        exact->forwarded_loads++;
    } else {
        rung_cycle sent_at = translate(&exact->tlbs, &exact->tlbs.data, address,
                                       tick + (is_queued ? exact->overlap_penalty : 0));
        address = rung_stream_address(&exact->stream, address);
        const struct first_line *line =
            is_in_one_line(core, address, uop->size)
                ? plain_hit(cache, address >> core->weaver.line_shift, MAY_READ, sent_at)
                : NULL;
        if (RUNG_UNLIKELY(!line)) {
            struct reading reading = {{address, step->block->address + uop->offset, sent_at,
                                       lateness + (sent_at - tick), RUNG_LOAD, is_covered},
                                      uop->size,
                                      USE_L1,
                                      0};
            publish(core, flow);
            done_at = read_lines(core, &reading) + latency;
            miss = reading.miss;
            use = reading.use;
        } else {
            done_at = rung_later(sent_at + cache->latency, line->ready_at) + latency;
        }
    }
    set_targets(core->ready_at, uop, done_at);
    uint64_t wait = after_dispatch(flow, retire(core, flow, done_at));
    core->loads[number & core->mask] = flow->retired_at;
    core->waited += wait;
    if (RUNG_UNLIKELY(miss)) {
        publish(core, flow);
        set_targets(core->late.registers, uop,
                    rung_later((miss << DISTANCE_BITS) + latency, lateness));
        rung_weave_retire_after(core, miss, latency, wait, USES);
        return;
    }
    if (follows)
        set_targets(core->late.registers, uop, lateness + (done_at - tick));
    book_cycles(&exact->statistics, use, wait);
}

/* For a store that is no plain hit of one line. Returns when it is written. */
__attribute__((noinline)) static rung_cycle
write_lines(struct weave_ooo *core, struct past_store *store, uint64_t instruction)
{
    struct request request = {rung_stream_address(&core->exact.stream, store->address),
                              instruction,
                              store->sent_at,
                              store->lateness + 1,
                              RUNG_STORE,
                              false};
    rung_cycle written_at = 0;
    for (uint8_t size = (uint8_t)store->size; size; request.tick++) {
        struct arrival arrival = rung_weaver_access(&core->weaver, &request);
        written_at = rung_later(written_at, arrival.tick);
        store->sent_at = request.tick;
        pass_line(&request.address, &size, core->weaver.line_shift);
        if (!arrival.is_own)
            continue;
        store->miss = arrival.miss;
        rung_weave_record_retiring(
            core, (struct entry){request.tick, arrival.miss, .kind = ENTRY_COMMIT});
    }
    return written_at;
}

/* Its address, and its data, which is the next operation. */
RUNG_INLINE void store(struct weave_ooo *core, struct flow *flow, const struct rung_uop *uop,
                       const struct rung_step *step, rung_cycle reached_at, bool follows)
{
    struct ooo *exact = &core->exact;
    struct private_cache *cache = &core->weaver.caches[DATA];
    const struct uop_timing timing = core->timings[RUNG_UOP_STORE_ADDRESS];
    uint64_t address = step->addresses[uop->access], number = ++core->store;
    const struct past_store *oldest = store_numbered(core, number - exact->store_queue);
    uint64_t blocked = rung_later(oldest->written_at, rung_later(reached_at, flow->retired_at)) -
                       rung_later(reached_at, flow->retired_at);
    dispatch(core, flow, uop, rung_later(reached_at, oldest->written_at), true);
    if (RUNG_UNLIKELY(oldest->miss)) {
        publish(core, flow);
        rung_weave_wait(core, oldest->miss << DISTANCE_BITS, flow->dispatched_at, USE_STORE);
    }
    rung_cycle tick = take_port(
        core, flow, rung_later(latest_source(core->ready_at, uop), flow->dispatched_at + 1),
        timing.ports);
    rung_cycle addressed_at =
        translate(&exact->tlbs, &exact->tlbs.data, address, tick) + timing.latency;
    uint64_t of_address = 0, of_data = 0;
    if (follows) {
        of_address = latest_source(core->late.registers, uop);
        follow(core, flow, of_address, true);
    }
    blocked = rung_earlier(blocked, retire(core, flow, addressed_at));
    core->waited += blocked;
    book_cycles(&exact->statistics, USE_STORE, blocked);
    rung_cycle data_at = compute(core, flow, uop + 1, core->timings[RUNG_UOP_STORE_DATA],
                                 reached_at, follows, &of_data);

    uint64_t word = address >> WORD_SHIFT;
    rung_cycle written_before = store_numbered(core, number - 1)->written_at;
    struct past_store *store = store_numbered(core, number);
    *store = (struct past_store){
        .address = address,
        .previous = *bucket_of(core, word),
        .size = uop->size,
        .ready_at = rung_later(addressed_at, data_at),
        .sent_at = rung_later(flow->retired_at,
                              store_numbered(core, number - exact->store_width)->sent_at) +
                   1,
        .lateness = rung_later(of_address, of_data),
    };
    do
        *bucket_of(core, word) = (uint32_t)number;
    while (RUNG_UNLIKELY(++word <= (address + uop->size - 1) >> WORD_SHIFT));
    address = rung_stream_address(&exact->stream, address);
    const struct first_line *line =
        is_in_one_line(core, address, uop->size)
            ? plain_hit(cache, address >> core->weaver.line_shift, MAY_WRITE, store->sent_at)
            : NULL;
    if (RUNG_UNLIKELY(!line)) {
        publish(core, flow);
        store->written_at = rung_later(
            written_before, write_lines(core, store, step->block->address + uop->offset));
    } else {
        store->written_at =
            rung_later(written_before, rung_later(store->sent_at + cache->latency, line->ready_at));
    }
}

/* An atomic, a fence or a system call. It starts once it is the oldest and all stores are written.
 */
static void run_alone(struct weave_ooo *core, struct flow *flow, const struct rung_uop *uop,
                      const struct rung_step *step, rung_cycle reached_at)
{
    struct ooo *exact = &core->exact;
    const struct uop_timing timing = core->timings[uop->kind];
    dispatch(core, flow, uop, reached_at, true);
    rung_cycle drained_at =
        rung_later(flow->retired_at, store_numbered(core, core->store)->written_at);
    rung_cycle tick = rung_later(rung_later(drained_at, flow->dispatched_at) + 1,
                                 latest_source(core->ready_at, uop));
    tick = take_port(core, flow, tick, timing.ports);
    uint64_t lateness = is_following(core) ? latest_source(core->late.registers, uop) : 0;
    publish(core, flow);
    rung_weave_record_retiring(core, (struct entry){tick, .kind = ENTRY_DRAIN});
    struct reading reading = {.size = uop->size};
    rung_cycle done_at = tick + timing.latency;
    if (uop->kind == RUNG_UOP_ATOMIC) {
        uint64_t address = step->addresses[uop->access];
        reading.request =
            (struct request){rung_stream_address(&exact->stream, address),
                             step->block->address + uop->offset,
                             translate(&exact->tlbs, &exact->tlbs.data, address, tick),
                             lateness,
                             RUNG_ATOMIC,
                             false};
        done_at = read_lines(core, &reading) + timing.latency;
        core->atomics++;
    } else {
        reading.miss = rung_weaver_add_miss(&core->weaver, &(struct miss){.expected = tick});
        rung_weave_record_retiring(core, (struct entry){tick, reading.miss, .kind = ENTRY_COMMIT});
        rung_weave_await(core, reading.miss);
    }
    core->fence_done_at = done_at;
    core->late.of_fence = (reading.miss << DISTANCE_BITS) + timing.latency;
    set_targets(core->ready_at, uop, done_at);
    set_targets(core->late.registers, uop, core->late.of_fence);
    uint64_t wait = after_dispatch(flow, retire(core, flow, done_at));
    core->waited += wait;
    publish(core, flow);
    rung_weave_retire_after(core, reading.miss, timing.latency, wait, USE_FENCE);
    if (uop->kind == RUNG_UOP_SERIALIZE)
        rung_weave_redirect(core, done_at, core->late.of_fence);
}

/* Also an access that did not happen, and an operation that blocks the unpipelined unit. */
__attribute__((noinline)) static void run_rare(struct weave_ooo *core, struct flow *flow,
                                               const struct rung_uop *uop,
                                               const struct rung_step *step, rung_cycle reached_at)
{
    if (uop->kind == RUNG_UOP_FENCE || uop->kind == RUNG_UOP_SERIALIZE ||
        (uop->kind == RUNG_UOP_ATOMIC && step->addresses[uop->access])) {
        run_alone(core, flow, uop, step, reached_at);
        return;
    }
    struct uop_timing timing = core->timings[uop->kind];
    uint32_t interval = core->exact.timings.of[uop->kind].interval;
    timing.latency = timing.latency ? timing.latency : 1;
    /* The unit stands in for a source that the operation lacks, as every operation lacks that one.
     */
    uint64_t lateness = 0;
    struct rung_uop blocked = *uop;
    if (interval) {
        core->ready_at[RUNG_NO_REGISTER] =
            rung_later(core->unpipelined_free_at, core->ready_at[uop->sources[3]]);
        blocked.sources[3] = RUNG_NO_REGISTER;
    }
    rung_cycle done_at =
        compute(core, flow, &blocked, timing, reached_at, is_following(core), &lateness);
    core->unpipelined_free_at =
        interval ? done_at - timing.latency + interval : core->unpipelined_free_at;
}

/* Returns the first that is left, if the core begins to follow a miss. */
RUNG_INLINE const struct rung_uop *run_uops(struct weave_ooo *core, struct flow *flow,
                                            const struct rung_uop *uop, const struct rung_uop *end,
                                            uint64_t *time, const uint32_t *costs, bool follows)
{
    const struct rung_step *step = &core->exact.stream.step;
    while (uop < end) {
        struct uop_timing timing = core->timings[uop->kind];
        rung_cycle reached_at = core->block_at + (*time >> FRACTION_BITS);
        uint64_t lateness;
        if (!timing.is_special) {
            compute(core, flow, uop, timing, reached_at, follows, &lateness);
        } else if (uop->kind == RUNG_UOP_LOAD && step->addresses[uop->access]) {
            load(core, flow, uop, step, reached_at, follows);
            end = !follows && is_following(core) ? uop : end;
        } else if (uop->kind == RUNG_UOP_STORE_ADDRESS && step->addresses[uop->access]) {
            store(core, flow, uop++, step, reached_at, follows);
        } else {
            struct flow copy = *flow;
            run_rare(core, &copy, uop, step, reached_at);
            *flow = copy;
            end = !follows && is_following(core) ? uop : end;
        }
        *time += costs[uop->length % LENGTHS] & -(uint32_t) !!(uop->flags & RUNG_UOP_LAST);
        uop++;
    }
    return uop;
}

/* Lets the front end's clock pass all that it waits for, and asks for the block's lines. */
RUNG_INLINE rung_cycle fetch_block(struct weave_ooo *core, const struct rung_block *block)
{
    struct front_end *front = &core->exact.front;
    rung_cycle decoded_at = 0;
    uint64_t last_line = (block->address + block->bytes - 1) >> front->line_shift;
    for (uint64_t line = block->address >> front->line_shift; line <= last_line; line++) {
        if (line == front->line)
            continue;
        front->line = line;
        front->is_decoding = !lookaside_touch(&front->held, line);
        if (front->is_decoding && front->has_port)
            decoded_at = rung_later(decoded_at, rung_weave_fetch(core, line));
    }
    return decoded_at;
}

RUNG_INLINE void predict(struct weave_ooo *core, const struct rung_step *step, rung_cycle done_at,
                         uint64_t lateness)
{
    struct front_end *front = &core->exact.front;
    enum branch_verdict verdict = rung_branches_judge(&core->exact.branches, step);
    front->clock += verdict == BRANCH_FOUND_IN_DECODE ? core->exact.btb_miss_penalty : 0;
    /* A taken branch ends the tick's fetch. */
    front->clock += step->taken & (front->fraction > 0);
    front->fraction = step->taken ? 0 : front->fraction;
    front->is_decoding &= !step->taken;
    if (RUNG_UNLIKELY(verdict == BRANCH_MISPREDICTED)) {
        rung_weave_redirect(core, done_at, lateness);
        front->next_use = USE_BRANCH;
    }
}

RUNG_INLINE void run_block(struct weave_ooo *core, const struct rung_step *step)
{
    struct ooo *exact = &core->exact;
    struct front_end *front = &exact->front;
    const struct rung_block *block = step->block;
    rung_cycle decoded_at = fetch_block(core, block);
    core->block_at = front->clock + exact->front_depth;
    struct flow flow = {rung_later(core->dispatched_at, decoded_at), core->retired_at, core->slot,
                        0};
    const rung_cycle retired_before = flow.retired_at;
    uint64_t starved =
        rung_later(rung_later(flow.dispatched_at, core->block_at) + 1, retired_before) -
        retired_before;
    core->waited = 0;

    const struct rung_uop *uop = rung_block_uops(block), *end = uop + block->uop_count;
    bool has_branch = end[-1].kind == RUNG_UOP_BRANCH;
    bool fuses = end - uop > 1 && end[-1].flags & RUNG_UOP_MACRO_FUSED &&
                 end[-2].kind == RUNG_UOP_ALU && exact->macro_fusion;
    end -= has_branch + fuses;
    const uint32_t *costs = front->costs[front->is_decoding];
    uint64_t time = front->fraction, lateness = 0;
    rung_cycle done_at = 0;
    if (!is_following(core))
        uop = run_uops(core, &flow, uop, end, &time, costs, false);
    if (is_following(core))
        run_uops(core, &flow, uop, end, &time, costs, true);
    if (has_branch) {
        struct uop_timing timing = {core->timings[RUNG_UOP_BRANCH].ports,
                                    core->timings[end->kind].latency, false};
        done_at = compute(core, &flow, end, timing, core->block_at + (time >> FRACTION_BITS),
                          is_following(core), &lateness);
        time += end->flags & RUNG_UOP_LAST ? costs[end->length % LENGTHS] : 0;
    }
    publish(core, &flow);
    front->clock += time >> FRACTION_BITS;
    front->fraction = time & ((1U << FRACTION_BITS) - 1);

    struct core_statistics *statistics = &exact->statistics;
    uint64_t idle = flow.retired_at - retired_before - flow.busy_ticks - core->waited;
    starved = rung_earlier(starved, idle);
    book_cycles(statistics, USE_BASE, flow.busy_ticks);
    book_cycles(statistics, front->next_use, starved);
    book_cycles(statistics, USE_EXECUTE, idle - starved);
    statistics->instructions += block->instructions;
    exact->uops += (uint64_t)block->uop_count - fuses;
    front->next_use = USE_FETCH;
    if (block->branch != RUNG_BRANCH_NONE)
        predict(core, step, done_at, lateness);
    if (RUNG_UNLIKELY(block->signals))
        rung_weave_record_retiring(core, (struct entry){flow.retired_at, .kind = ENTRY_SIGNAL});
    if (RUNG_UNLIKELY(flow.slot > core->late.until_slot - 1))
        core->late.until_slot = 0;
}

/* Fetch needs room in its queue, and for another line on its way. */
RUNG_INLINE void await_room(struct weave_ooo *core)
{
    struct front_end *front = &core->exact.front;
    rung_cycle has_room =
        rung_later(core->slots[(core->slot + 1 - front->queue_limit) & core->mask].dispatched_at,
                   core->lines[(core->line_count + 1 - core->exact.fetch_lines) % LINES_KEPT]);
    front->fraction = front->clock < has_room ? 0 : front->fraction;
    front->clock = rung_later(front->clock, has_room);
}

static void run_ahead(void *unit, rung_cycle horizon)
{
    struct weave_ooo *core = unit;
    struct ooo *exact = &core->exact;
    uint64_t loads = core->load, stores = core->store;
    core->atomics = 0;
    while (exact->front.clock < horizon && rung_stream_next(core, &exact->stream)) {
        run_block(core, &exact->stream.step);
        await_room(core);
    }
    exact->statistics.loads += core->load - loads;
    exact->statistics.stores += core->store - stores + core->atomics;
}

/* The ticks in which the core was empty count for nothing. */
static void resume(void *unit, rung_cycle now)
{
    struct weave_ooo *core = unit;
    struct front_end *front = &core->exact.front;
    front->fraction = front->clock < now ? 0 : front->fraction;
    front->clock = rung_later(front->clock, now);
    core->retired_at = rung_later(core->retired_at, now);
}

static rung_cycle give_back(void *unit)
{
    struct weave_ooo *core = unit;
    rung_weave_record_early(core, (struct entry){core->exact.front.clock, .kind = ENTRY_RETURN});
    return rung_later(core->retired_at, store_numbered(core, core->store)->written_at);
}

static rung_cycle work(struct weave_ooo *core, rung_cycle cycle)
{
    static const struct bound_phase phase = {resume, run_ahead, give_back};
    struct weaver_core parts = {core, &core->exact.stream, &core->exact.statistics};
    return rung_weaver_work(&core->weaver, parts, &phase, cycle);
}

static void init_timings(struct weave_ooo *core)
{
    const struct timing *timings = core->exact.timings.of;
    uint32_t all = 0;
    for (uint32_t kind = 0; kind < RUNG_UOP_CLASSES; kind++)
        all |= timings[kind].ports;
    bool is_narrow = (uint8_t)all == 0;
    core->ports.lane_shift = is_narrow ? 3 : 4;
    core->port_reach = count_bits(all) > core->exact.issue_width ? 0 : PORT_WORDS;
    for (uint32_t kind = 0; kind < RUNG_UOP_CLASSES; kind++) {
        uint64_t ports = timings[kind].ports;
        core->timings[kind] = (struct uop_timing){
            .ports = is_narrow ? (ports >> 8) * UINT64_C(0x0101010101010101)
                               : ports * UINT64_C(0x0001000100010001),
            .latency = timings[kind].latency,
            .is_special =
                timings[kind].interval || (kind >= RUNG_UOP_LOAD && kind <= RUNG_UOP_SERIALIZE),
        };
    }
}

static uint64_t mask_for(uint64_t count)
{
    return UINT64_MAX >> __builtin_clzll(count);
}

static void init(struct weave_ooo *core)
{
    if (!rung_stand_in_inherit(core, "cpu.ooo"))
        return;
    const struct ooo *exact = &core->exact;
    uint64_t widest = rung_later(exact->rename_width, exact->retire_width);
    core->mask =
        mask_for(rung_later(rung_later(exact->rob, exact->front.queue_limit),
                            rung_later(widest, rung_later(exact->window, exact->load_queue))));
    core->store_mask = mask_for(rung_later(exact->store_queue, exact->store_width));
    rung_array_init(core, &core->slots, core->mask + 1);
    rung_array_init(core, &core->loads, core->mask + 1);
    rung_array_init(core, &core->late.window, core->mask + 1);
    rung_array_init(core, &core->stores, core->store_mask + 1);
    rung_queue_init(core, &core->late.awaited);
    /* Numbers start high enough for all that they look back on to be there, at tick 0. */
    core->slot = core->store = core->mask + core->store_mask + 2;
    core->late.last_entry_slot = core->slot;
    core->late.open_from = UINT64_C(1) << DISTANCE_BITS;
    init_timings(core);
    rung_weaver_init(core, &core->weaver, true);
}

static void report_outstanding(struct weave_ooo *core)
{
    rung_weaver_report_outstanding(core, &core->weaver);
}

RUNG_UNIT(weave_ooo, "weave.ooo", "What --mode bound-weave adds to a cpu.ooo", work, WEAVER_ROWS,
          RUNG_INIT(init), RUNG_OUTSTANDING(report_outstanding));
