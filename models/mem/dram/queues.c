/*
 * A request's way through a channel's queues. Reads go first. Writes collect in a buffer and leave
 * it in drains, since turning the data bus around is slow.
 */
#include "dram.h"

#include <string.h>

static struct request *request_at(const struct channel *channel, uint32_t number)
{
    return rung_pool_at(&channel->requests, number);
}

static uint32_t *bucket_of(const struct dram *dram, const struct channel *channel, uint64_t line)
{
    return &channel->buckets[rung_mix(line) & dram->bucket_mask];
}

/* The newest request for a line, or 0. A line has at most a read and, after it, a write. */
static uint32_t find(const struct channel *channel, uint32_t number, uint64_t line)
{
    while (number && request_at(channel, number)->line != line)
        number = request_at(channel, number)->next_in_bucket;
    return number;
}

static void forget(const struct dram *dram, struct channel *channel, uint32_t number)
{
    const struct request *request = request_at(channel, number);
    uint32_t *link = bucket_of(dram, channel, request->line);
    while (*link != number)
        link = &request_at(channel, *link)->next_in_bucket;
    *link = request->next_in_bucket;
}

static inline void start_waiting(const struct dram *dram, struct channel *channel, uint32_t number)
{
    const struct request *request = request_at(channel, number);
    struct waiting *waiting = &channel->waiting[request->direction];
    struct bank *bank = &channel->banks[request->bank];
    waiting->entries[waiting->count++] =
        (struct entry){number, request->row, (uint16_t)request->bank, (uint16_t)request->direction};
    waiting->fitting += bank->queued < dram->bank_queue;
    bank->waiting[request->direction]++;
}

static bool is_full(const struct dram *dram, const struct channel *channel, uint32_t bank)
{
    return channel->banks[bank].queued == dram->bank_queue;
}

static bool can_dispatch(const struct dram *dram, const struct channel *channel,
                         enum command direction)
{
    const struct waiting *waiting = &channel->waiting[direction];
    return waiting->fitting > 0 &&
           (dram->scheduler == FR_FCFS || !is_full(dram, channel, waiting->entries->bank));
}

static bool must_drain(const struct dram *dram, const struct channel *channel)
{
    uint32_t writes = channel->waiting[WRITE].count;
    if (writes == 0 || channel->owed_reads > 0)
        return false;
    return !channel_has_room(dram, channel, WRITE) ||
           (channel->queued == 0 && writes > dram->drain_above);
}

/* When rung_dram_dispatch() has something to do, unless a command or a request comes first. */
static inline dram_tick dispatch_time(const struct dram *dram, const struct channel *channel,
                                      dram_tick from)
{
    if (channel->draining)
        return can_dispatch(dram, channel, WRITE) ? from : NEVER;
    if (can_dispatch(dram, channel, READ) || must_drain(dram, channel))
        return from;
    if (channel->queued == 0 && channel->waiting[WRITE].count > 0)
        return rung_later(from, channel->last_arrival + dram->drain_after);
    return NEVER;
}

static void serve_from_buffer(struct dram *dram, enum command direction,
                              const struct answer *answer)
{
    if (direction == WRITE) {
        dram->merged++;
        return;
    }
    *rung_queue_push(&dram->quick_answers) = *answer;
    rung_record(&dram->read_latency, 1);
    dram->forwarded++;
}

static void locate(const struct dram *dram, struct request *request)
{
    const struct mapping *map = &dram->map;
    uint64_t block = block_of(dram, request);
    uint32_t rank = mapping_field(map, block, FIELD_RANK);
    uint32_t group = rank * dram->bank_groups + mapping_field(map, block, FIELD_GROUP);
    request->bank = group * dram->banks + mapping_field(map, block, FIELD_BANK);
    request->row = mapping_field(map, block, FIELD_ROW);
}

static void merge_read(struct dram *dram, struct channel *channel, uint32_t last, uint32_t number)
{
    while (request_at(channel, last)->next_merged)
        last = request_at(channel, last)->next_merged;
    request_at(channel, last)->next_merged = number;
    dram->merged++;
}

/* `answer` is due in the next tick, in case the write buffer can give it. */
void rung_dram_admit(struct dram *dram, struct channel *channel, enum command direction,
                     const struct answer *answer, dram_tick now)
{
    uint64_t line = answer->access.address >> dram->line_bits;
    uint32_t *bucket = bucket_of(dram, channel, line);
    uint32_t earlier = find(channel, *bucket, line);
    if (earlier && request_at(channel, earlier)->direction == WRITE) {
        serve_from_buffer(dram, direction, answer);
        return;
    }
    uint32_t number = rung_pool_add(&channel->requests);
    struct request *request = request_at(channel, number);
    request->next_merged = request->held_write = 0;
    request->direction = direction;
    request->bursts_left = dram->block_bursts;
    request->line = line;
    request->arrived = now;
    request->answer = *answer;
    if (earlier && direction == READ) {
        merge_read(dram, channel, earlier, number);
        return;
    }
    locate(dram, request);
    request->next_in_bucket = *bucket;
    *bucket = number;
    if (earlier) {
        request_at(channel, earlier)->held_write = number;
        channel->waiting[WRITE].held++;
    } else {
        start_waiting(dram, channel, number);
    }
    dram->unserved++;
    channel->last_arrival = now;
    channel->dispatch_at = dispatch_time(dram, channel, now);
    channel->next = rung_earlier(channel->next, channel->dispatch_at);
}

/* No request leaves the read queue or the write buffer before this, unless another arrives. */
dram_tick rung_dram_room_time(const struct dram *dram, const struct channel *channel)
{
    if (channel->choice.command <= WRITE && channel->lead[channel->choice.bank] == 0)
        return channel->next;
    /* Usually the only way on is through a full bank, and every such bank has an offer. */
    bool is_usual = channel->dispatch_at == NEVER && channel->waiting[WRITE].held == 0 &&
                    channel->refreshing == RUNG_NONE && dram->scheduler == FR_FCFS;
    dram_tick access = is_usual ? rung_dram_full_bank_time(dram, channel) : NEVER;
    return access == NEVER ? channel->next : rung_later(access, channel->next);
}

/* Drops `entry` from a queue whose last is `last`. */
static void close_gap(struct entry *entry, const struct entry *last)
{
    if (entry < last)
        memmove(entry, entry + 1, (size_t)(last - entry) * sizeof *entry);
}

static struct entry take_oldest_fitting(const struct dram *dram, struct channel *channel,
                                        enum command direction)
{
    struct waiting *waiting = &channel->waiting[direction];
    /* Under load it is often only the newest that fits. */
    struct entry *entry = waiting->entries + waiting->count - 1;
    if (waiting->fitting > 1 || is_full(dram, channel, entry->bank))
        entry = waiting->entries;
    while (is_full(dram, channel, entry->bank))
        entry++;
    struct entry taken = *entry;
    waiting->count--;
    waiting->fitting--;
    close_gap(entry, waiting->entries + waiting->count);
    channel->banks[taken.bank].waiting[direction]--;
    return taken;
}

static void enter_bank(const struct dram *dram, struct channel *channel, struct entry entry)
{
    struct bank *bank = &channel->banks[entry.bank];
    bank_queue(dram, channel, entry.bank)[bank->queued++] = entry;
    bank->queued_writes += entry.direction == WRITE;
    channel->queued++;
    if (bank->queued == dram->bank_queue) {
        note_room(dram, channel, entry.bank);
        channel->waiting[READ].fitting -= bank->waiting[READ];
        channel->waiting[WRITE].fitting -= bank->waiting[WRITE];
    }
    if (dram->scheduler == FCFS)
        *rung_queue_push(&channel->order) = entry.bank;
    /* Behind another request, only the first row hit of its direction changes the offers. */
    bool is_offered = channel->offers[entry.direction][entry.bank] != NEAR_NEVER;
    if (bank->queued == 1 || (entry.row == bank->row && !is_offered))
        rung_dram_plan(dram, channel, entry.bank);
}

static void move_one(struct dram *dram, struct channel *channel, enum command direction)
{
    enter_bank(dram, channel, take_oldest_fitting(dram, channel, direction));
    if (direction == READ)
        channel->owed_reads -= channel->owed_reads > 0;
    else if (--channel->draining == 0)
        channel->owed_reads = channel->waiting[READ].count;
}

/* Moves at most one request to its bank's queue. */
void rung_dram_dispatch(struct dram *dram, struct channel *channel, dram_tick now)
{
    if (!channel->draining && (must_drain(dram, channel) || !can_dispatch(dram, channel, READ))) {
        channel->draining = channel->waiting[WRITE].count;
        dram->drains++;
    }
    enum command direction = channel->draining ? WRITE : READ;
    if (can_dispatch(dram, channel, direction))
        move_one(dram, channel, direction);
    channel->dispatch_at = dispatch_time(dram, channel, now + 1);
}

static uint32_t leave_bank(const struct dram *dram, struct channel *channel,
                           const struct choice *choice)
{
    struct bank *bank = &channel->banks[choice->bank];
    if (bank->queued == dram->bank_queue) {
        channel->waiting[READ].fitting += bank->waiting[READ];
        channel->waiting[WRITE].fitting += bank->waiting[WRITE];
    }
    struct entry *entry = bank_queue(dram, channel, choice->bank) + choice->position;
    uint32_t number = entry->request;
    bank->queued--;
    bank->queued_writes -= entry->direction == WRITE;
    channel->queued--;
    close_gap(entry, entry - choice->position + bank->queued);
    if (dram->scheduler == FCFS) {
        rung_queue_pop(&channel->order);
        if (channel->queued > 0)
            rung_dram_plan(dram, channel, *rung_queue_at(&channel->order, 0));
    }
    return number;
}

static void finish_read(struct dram *dram, struct channel *channel, uint32_t number, dram_tick end)
{
    uint32_t write = request_at(channel, number)->held_write;
    if (write) {
        channel->waiting[WRITE].held--;
        start_waiting(dram, channel, write);
    }
    while (number) {
        struct request *read = request_at(channel, number);
        read->answer.due = crossing_cycle_from(dram->clock, end);
        *rung_queue_push(&channel->answers) = read->answer;
        rung_record(&dram->read_latency, end - read->arrived);
        uint32_t next = read->next_merged;
        rung_pool_remove(&channel->requests, number);
        number = next;
    }
}

static void finish_write(struct dram *dram, struct channel *channel, uint32_t number, dram_tick end)
{
    rung_record(&dram->write_latency, end - request_at(channel, number)->arrived);
    dram->writes_end = rung_later(dram->writes_end, end);
    rung_pool_remove(&channel->requests, number);
}

/* Ends the request whose last command is `choice`. */
void rung_dram_retire(struct dram *dram, struct channel *channel, const struct choice *choice)
{
    uint32_t number = leave_bank(dram, channel, choice);
    forget(dram, channel, number);
    dram->unserved--;
    if (choice->command == READ)
        finish_read(dram, channel, number, choice->tick + dram->CL + dram->burst_ticks);
    else
        finish_write(dram, channel, number, choice->tick + dram->CWL + dram->burst_ticks);
    channel->dispatch_at = dispatch_time(dram, channel, choice->tick);
}
