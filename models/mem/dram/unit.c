/* Where the DRAM meets the rest of the machine: ports, the crossing of clocks, and the table. */
#include "dram.h"

#include <inttypes.h>

/* Half the range, so that no time that follows from a request's arrival is cut short. */
#define ARRIVAL_MAX (RUNG_CYCLE_MAX / 2)

static bool is_servable(struct dram *dram, const struct rung_access *access, dram_tick now)
{
    if (access->kind >= RUNG_ACCESS_KINDS)
        rung_fail(dram, "got a request of the unknown kind %u", access->kind);
    else if (!dram->wrap && access->address >> dram->block_bits >= dram->map.blocks)
        rung_fail(dram,
                  "no bank serves the address 0x%" PRIx64 ": the last is 0x%" PRIx64
                  "; set 'wrap' to fold addresses into that range",
                  access->address, (dram->map.blocks << dram->block_bits) - 1);
    else if (now > ARRIVAL_MAX)
        rung_fail(dram, "its clock has run out: a request came after tick 2^61");
    else
        return true;
    return false;
}

/* An atomic is a read, which answers it, and then a write. */
static bool needs(const struct rung_access *access, enum command direction)
{
    return access->kind == RUNG_ATOMIC || rung_access_writes(access) == (direction == WRITE);
}

static struct channel *channel_of(const struct dram *dram, const struct rung_access *access)
{
    if (dram->channels == 1)
        return dram->channel;
    uint64_t block = access->address >> dram->block_bits;
    return &dram->channel[mapping_field(&dram->map, block, FIELD_CHANNEL)];
}

static inline bool fits(const struct dram *dram, const struct rung_access *access)
{
    const struct channel *channel = channel_of(dram, access);
    return (!needs(access, READ) || channel_has_room(dram, channel, READ)) &&
           (!needs(access, WRITE) || channel_has_room(dram, channel, WRITE));
}

static void accept_request(struct dram *dram, uint32_t port, const struct rung_access *access,
                           dram_tick now)
{
    struct channel *channel = channel_of(dram, access);
    struct answer answer = {crossing_cycle_from(dram->clock, now + 1), port, *access};
    rung_contents_serve(&dram->contents, &answer.access);
    if (needs(access, READ)) {
        rung_dram_admit(dram, channel, READ, &answer, now);
        dram->reads++;
    } else {
        *rung_queue_push(&dram->quick_answers) = answer;
    }
    if (needs(access, WRITE)) {
        rung_dram_admit(dram, channel, WRITE, &answer, now);
        dram->writes++;
    }
}

/* The first port from `from` on whose request has room, or RUNG_NONE. */
static inline uint32_t first_fitting(const struct dram *dram, uint32_t from)
{
    uint32_t port = rung_next_ready(&dram->up.in, from);
    while (port != RUNG_NONE && !fits(dram, rung_peek_at(&dram->up.in, port)))
        port = rung_next_ready(&dram->up.in, port + 1);
    return port;
}

static inline uint32_t next_fitting(const struct dram *dram)
{
    uint32_t port = first_fitting(dram, dram->next_port);
    return port == RUNG_NONE && dram->next_port > 0 ? first_fitting(dram, 0) : port;
}

/* Takes requests from the ports in turn. */
static void accept_requests(struct dram *dram, dram_tick now)
{
    for (uint32_t port; (port = next_fitting(dram)) != RUNG_NONE;) {
        const struct rung_access *access = rung_peek_at(&dram->up.in, port);
        if (!is_servable(dram, access, now))
            return;
        accept_request(dram, port, access, now);
        rung_take_at(&dram->up.in, port);
        dram->next_port = port + 1 < rung_count(&dram->up.in) ? port + 1 : 0;
    }
}

/* Returns the cycle of the next answer. */
static inline rung_cycle send_answers(struct dram *dram, answer_queue *answers, rung_cycle now)
{
    for (const struct answer *answer; (answer = rung_queue_front(answers));) {
        if (answer->due > now)
            return answer->due;
        outbox_send(&dram->outbox, &dram->up, (uint32_t)answer->port, &answer->access);
        rung_queue_pop(answers);
    }
    return RUNG_IDLE;
}

/* Writes are answered early, but the run lasts until the last has reached its row. */
static rung_cycle await_writes(struct dram *dram, rung_cycle now)
{
    if (dram->writes_end == 0 || dram->unserved > 0)
        return RUNG_IDLE;
    rung_cycle end = crossing_cycle_from(dram->clock, dram->writes_end);
    if (end > now)
        return end;
    dram->writes_end = 0;
    rung_progress(dram);
    return RUNG_IDLE;
}

/* The first cycle in which what a channel has yet to do could show at a port. */
static rung_cycle horizon(const struct dram *dram, const struct channel *channel)
{
    if (dram->unserved == 0 || channel->next == NEVER)
        return RUNG_IDLE;
    dram_tick data_end = channel->next + rung_earlier(dram->CL, dram->CWL) + dram->burst_ticks;
    bool is_full =
        !channel_has_room(dram, channel, READ) || !channel_has_room(dram, channel, WRITE);
    dram_tick room = is_full ? rung_dram_room_time(dram, channel) : NEVER;
    return room < data_end ? crossing_cycle_after(dram->clock, room)
                           : crossing_cycle_from(dram->clock, data_end);
}

static rung_cycle serve(struct dram *dram, rung_cycle now)
{
    /* An idle controller stands still: this cycle may lie beyond the end of the run. */
    if (dram->unserved > 0 || first_fitting(dram, 0) != RUNG_NONE) {
        dram_tick tick = crossing_tick_from(dram->clock, now);
        rung_dram_run(dram, tick);
        accept_requests(dram, tick);
    }
    rung_cycle alarm = send_answers(dram, &dram->quick_answers, now);
    for (uint32_t number = 0; number < dram->channels; number++) {
        struct channel *channel = &dram->channel[number];
        alarm = rung_earlier(alarm, send_answers(dram, &channel->answers, now));
        alarm = rung_earlier(alarm, horizon(dram, channel));
    }
    return rung_earlier(alarm, await_writes(dram, now));
}

static rung_cycle work(struct dram *dram, rung_cycle now)
{
    outbox_flush(&dram->outbox, &dram->up);
    if (now >= dram->alarm || first_fitting(dram, 0) != RUNG_NONE)
        dram->alarm = serve(dram, now);
    return dram->alarm;
}

static void init(struct dram *dram)
{
    if (rung_dram_set_up(dram) && *dram->log)
        rung_dram_open_log(dram);
}

static void settle(struct dram *dram)
{
    dram_tick tick = crossing_tick_from(dram->clock, rung_now(dram));
    if (tick <= dram->settled)
        return;
    rung_dram_run(dram, tick);
    dram->ticks += (tick - dram->settled) * dram->channels;
    dram->settled = tick;
}

static void finish(struct dram *dram)
{
    settle(dram);
    struct rung_error error;
    if (dram->output && !rung_output_commit(dram->output, &error))
        rung_fail(dram, "%s", error.text);
    rung_output_destroy(dram->output);
    dram->output = NULL;
}

static void save(struct dram *dram)
{
    if (dram->output)
        rung_save_written(dram, rung_output_stream(dram->output));
}

static void restore(struct dram *dram)
{
    if (dram->output)
        rung_restore_written(dram, rung_output_stream(dram->output));
}

static void release(struct dram *dram)
{
    rung_output_destroy(dram->output);
}

#define TIMING(name, preset, least, doc) \
    RUNG_PARAM(name, preset, "ticks", doc, .min = (least), .max = TIMING_MAX)

RUNG_UNIT(dram, "mem.dram", "A memory controller with DDR devices; DDR4-2400 by default", work,
          RUNG_PARAM(frequency, 1.2e9, "Hz", "Of its own clock, whose cycles are called ticks",
                     .min = 1, .max = CROSSING_HZ_MAX),
          RUNG_PARAM(line, 64, "bytes", "What one request moves", .min = 1, .max = 1 << 16),
          RUNG_PARAM(channels, 1, "", "Channels, each with its own queues", .min = 1, .max = 256),
          RUNG_PARAM(ranks, 2, "", "Ranks in a channel", .min = 1, .max = 64),
          RUNG_PARAM(bank_groups, 4, "", "Bank groups in a rank", .min = 1, .max = 64),
          RUNG_PARAM(banks, 4, "", "Banks in a group", .min = 1, .max = 256),
          RUNG_PARAM(rows, 65536, "", "Rows in a bank", .min = 1, .max = 1 << 24),
          RUNG_PARAM(columns, 1024, "", "Columns in a row, each as wide as the bus", .min = 1,
                     .max = 1 << 16),
          RUNG_PARAM(bus_width, 64, "bits", "Of a channel's data bus", .min = 8, .max = 1024),
          RUNG_PARAM(BL, 8, "transfers", "Burst length, at two a tick", .min = 2, .max = 64),
          RUNG_TEXT(mapping, "rochrababgco", "Order of an address's fields, the highest first"),
          RUNG_PARAM(wrap, false, "", "Fold addresses beyond the capacity instead of failing"),
          RUNG_CHOICE(page, "open closed", "Whether a row stays open after an access"),
          RUNG_CHOICE(scheduler, "fr_fcfs fcfs", "Whether ready requests may pass older ones"),
          RUNG_PARAM(hit_limit, 4, "bursts", "After which a row may close although hits wait",
                     .min = 1),
          RUNG_PARAM(read_queue, 32, "requests", "Reads that wait for their bank's queue",
                     .min = 1, .max = QUEUE_MAX),
          RUNG_PARAM(write_queue, 32, "requests", "Writes that wait for a drain", .min = 1,
                     .max = QUEUE_MAX),
          RUNG_PARAM(bank_queue, 8, "requests", "In each bank's queue", .min = 1, .max = QUEUE_MAX),
          RUNG_PARAM(drain_above, 8, "requests", "More writes than this drain once banks are idle"),
          RUNG_PARAM(drain_after, 256, "ticks", "Without a new request, before any writes drain"),
          TIMING(CL, 17, 1, "From a read to its data"),
          TIMING(CWL, 12, 1, "From a write to its data"),
          TIMING(tRCD, 17, 1, "From an activation to an access"),
          TIMING(tRP, 17, 1, "From a precharge to an activation"),
          TIMING(tRAS, 39, 1, "From an activation to a precharge"),
          TIMING(tRTP, 9, 1, "From a read to a precharge"),
          TIMING(tWR, 18, 0, "From the end of a write's data to a precharge"),
          TIMING(tCCD_S, 4, 1, "Between accesses to a rank"),
          TIMING(tCCD_L, 6, 1, "Between accesses to a bank group"),
          TIMING(tRRD_S, 4, 1, "Between activations in a rank"),
          TIMING(tRRD_L, 6, 1, "Between activations in a bank group"),
          TIMING(tWTR_S, 3, 0, "From the end of a write's data to a read of that rank"),
          TIMING(tWTR_L, 9, 0, "From the end of a write's data to a read of that bank group"),
          TIMING(tFAW, 26, 0, "Holds at most four activations of a rank"),
          TIMING(tRTRS, 1, 0, "Pause on the data bus when its driver changes"),
          RUNG_PARAM(tRFC, 420, "ticks", "Length of a refresh", .min = 1, .max = REFRESH_MAX),
          RUNG_PARAM(tREFI, 9360, "ticks", "Between refreshes of a rank; 0 for none"),
          RUNG_FILE(log, "A file to list every command in", .is_output = true),
          RUNG_TWO_WAY(up, rung_access, rung_access, "To caches, buses, cores or workloads"),
          RUNG_COUNTER(reads, "requests", "Loads, fetches and atomics"),
          RUNG_COUNTER(writes, "requests", "Stores, atomics and write-backs"),
          RUNG_COUNTER(forwarded, "requests", "Reads that a waiting write answered"),
          RUNG_COUNTER(merged, "requests", "Reads that joined a waiting read, and writes a write"),
          RUNG_COUNTER(bytes, "bytes", "Data that crossed the buses"),
          RUNG_RATIO(bandwidth, bytes, cycles, "bytes/cycle", "Data that crossed the buses"),
          RUNG_COUNTER(bursts, "commands", "Reads and writes of an open row"),
          RUNG_COUNTER(row_hits, "commands", "Bursts that were not the first of their activation"),
          RUNG_RATIO(row_hit_rate, row_hits, bursts, "", "Share of bursts that were row hits"),
          RUNG_COUNTER(activates, "commands", "Rows opened"),
          RUNG_COUNTER(precharges, "commands", "Rows closed"),
          RUNG_COUNTER(refreshes, "commands", "Refreshes of a rank"),
          RUNG_COUNTER(drains, "drains", "Times that writes began to leave their queue"),
          RUNG_COUNTER(ticks, "ticks", "Time passed, summed over the channels"),
          RUNG_COUNTER(busy_ticks, "ticks", "Time in which a bus carried data"),
          RUNG_RATIO(bus_utilisation, busy_ticks, ticks, "", "Share of the peak bandwidth"),
          RUNG_HISTOGRAM(read_latency, "ticks", "From taking a read to the end of its data"),
          RUNG_HISTOGRAM(write_latency, "ticks", "From taking a write to the end of its data"),
          RUNG_TRANSIENT(output),
          RUNG_INIT(init), RUNG_SETTLE(settle), RUNG_FINISH(finish), RUNG_SAVE(save),
          RUNG_RESTORE(restore), RUNG_RELEASE(release));
