/*
 * Stands in for all cores, and checks three things about the hierarchy below them:
 *
 * - Each line behaves as one register. Every store makes the next version; a request sees no
 *   version older than one that any core had seen when it was sent, and none that nobody stored.
 * - A line has one writer or any number of readers. The first caches report each change of
 *   permission with its cycle, and the reports are replayed in order of time.
 * - Every request is answered, once and in time.
 */
#include "coherence.h"
#include "outbox.h"

/* A link from which nothing has come for this long has nothing older waiting behind it. */
#define HORIZON 4096
#define LATENCY_MAX (HORIZON / 4) /* so that a full link's round trip stays well within that */

struct slot {
    rung_cycle sent_at;
    uint32_t next; /* plus one; in the list of slots that send in the same cycle */
    uint32_t line;
    uint32_t floor; /* the newest version seen when it was sent */
    uint8_t kind;
    bool is_open;
    uint8_t padding[2];
};

struct tested_line {
    uint64_t stored_sum; /* of the versions that stores made */
    uint32_t stores, newest;
    uint32_t holders[MAY_WRITE + 1]; /* caches, by permission */
};

struct report {
    rung_cycle cycle;
    uint32_t line;
    uint16_t core;
    uint8_t before, after;
};

/* A link keeps its order, so each message shows how far the reports before it reach. */
struct feed {
    rung_cycle heard_at;
    rung_cycle complete_until; /* all reports of earlier cycles have arrived */
};

struct tester {
    access_ports cpu;
    struct outbox outbox;
    struct slot *slots; /* `outstanding` for each core; a request's id is its slot */
    struct tested_line *tested;
    struct feed *feeds; /* by core */
    uint32_t *wheel;    /* by cycle: the first slot to send then, plus one */
    RUNG_QUEUE(struct report) reports;
    rung_cycle next_send, next_audit, next_replay, replayed_until;
    uint64_t unscheduled, unanswered;
    uint32_t scheduled, slot_count, line_size;
    struct rung_random random;

    uint64_t requests, stride, timeout;
    uint32_t lines, neighbours, outstanding, pause;
    double store_share;

    uint64_t loads, stores, atomics, permissions;
    struct rung_histogram latency;
};

static uint64_t address_of(const struct tester *tester, uint32_t line)
{
    return line / tester->neighbours * tester->stride +
           (uint64_t)(line % tester->neighbours) * tester->line_size;
}

/* RUNG_NONE for a line that only a prefetcher would ask for. */
static uint32_t line_of(const struct tester *tester, uint64_t address)
{
    uint64_t group = address / tester->stride;
    uint64_t neighbour = address % tester->stride / tester->line_size;
    uint64_t line = group * tester->neighbours + neighbour;
    bool is_tested =
        group < tester->lines && neighbour < tester->neighbours && line < tester->lines;
    return is_tested ? (uint32_t)line : RUNG_NONE;
}

#define VIOLATION(tester, line, format, ...)                            \
    rung_fail(tester, "coherence violation at address 0x%llx: " format, \
              (unsigned long long)address_of(tester, line), __VA_ARGS__)

static uint32_t *turn_of(struct tester *tester, rung_cycle cycle)
{
    return &tester->wheel[cycle % (tester->pause + 1)];
}

static void schedule(struct tester *tester, uint32_t id, rung_cycle now)
{
    if (tester->unscheduled == 0)
        return;
    rung_cycle cycle = now + rung_random_below(&tester->random, tester->pause + 1);
    uint32_t *turn = turn_of(tester, cycle);
    tester->slots[id].next = *turn;
    *turn = id + 1;
    tester->next_send = rung_earlier(tester->next_send, cycle);
    tester->unscheduled--;
    tester->scheduled++;
}

static void send_request(struct tester *tester, uint32_t id, rung_cycle now)
{
    uint32_t line = (uint32_t)rung_random_below(&tester->random, tester->lines);
    bool writes = rung_random_real(&tester->random) < tester->store_share;
    bool is_rare = rung_random_below(&tester->random, 4) == 0;
    static const uint8_t kinds[2][2] = {{RUNG_LOAD, RUNG_FETCH}, {RUNG_STORE, RUNG_ATOMIC}};
    struct rung_access request = {
        .kind = kinds[writes][is_rare],
        .address = address_of(tester, line) + rung_random_below(&tester->random, tester->line_size),
        .id = id,
    };
    tester->slots[id] = (struct slot){.sent_at = now,
                                      .line = line,
                                      .floor = tester->tested[line].newest,
                                      .kind = request.kind,
                                      .is_open = true};
    tester->tested[line].stores += writes;
    outbox_send(&tester->outbox, &tester->cpu, id / tester->outstanding, &request);
}

static void send_until(struct tester *tester, rung_cycle end, rung_cycle now)
{
    for (; tester->scheduled; tester->next_send++) {
        uint32_t *turn = turn_of(tester, tester->next_send);
        if (*turn && tester->next_send >= end)
            return;
        while (*turn) {
            uint32_t id = *turn - 1;
            *turn = tester->slots[id].next;
            tester->scheduled--;
            send_request(tester, id, now);
        }
    }
    tester->next_send = RUNG_IDLE;
}

static void check_version(struct tester *tester, uint32_t core, const struct slot *slot,
                          const struct rung_access *answer)
{
    struct tested_line *line = &tester->tested[slot->line];
    bool writes = rung_access_writes(answer);
    uint32_t seen = answer->version - writes;
    if (seen < slot->floor)
        VIOLATION(
            tester, slot->line,
            "a %s of core %u found version %u, but %u was seen before it was sent in cycle %llu",
            writes ? "store" : "load", core, seen, slot->floor, (unsigned long long)slot->sent_at);
    if (answer->version > line->stores)
        VIOLATION(tester, slot->line, "core %u found version %u after only %u stores", core,
                  answer->version, line->stores);
    if (answer->version > line->newest)
        line->newest = answer->version;
    if (writes)
        line->stored_sum += answer->version;
}

/* Two stores that overlapped and made the same version leave the sum short. */
static void check_totals(struct tester *tester)
{
    for (uint32_t i = 0; i < tester->lines; i++) {
        const struct tested_line *line = &tester->tested[i];
        if (line->stored_sum != line->stores * (line->stores + UINT64_C(1)) / 2)
            VIOLATION(tester, i, "one of %u stores was lost", line->stores);
    }
}

static void note_arrival(struct feed *feed, rung_cycle sent_from, rung_cycle now)
{
    feed->heard_at = now;
    feed->complete_until = rung_later(feed->complete_until, sent_from);
}

static void take_answer(struct tester *tester, uint32_t core, const struct rung_access *answer,
                        rung_cycle now)
{
    struct slot *slot =
        answer->id / tester->outstanding == core ? &tester->slots[answer->id] : NULL;
    if (!slot || !slot->is_open || slot->kind != answer->kind ||
        slot->line != line_of(tester, answer->address)) {
        rung_fail(tester, "core %u got an answer that it does not wait for, at address 0x%llx",
                  core, (unsigned long long)answer->address);
        return;
    }
    note_arrival(&tester->feeds[core], slot->sent_at, now);
    check_version(tester, core, slot, answer);
    tester->loads += !rung_access_writes(answer);
    tester->stores += answer->kind == RUNG_STORE;
    tester->atomics += answer->kind == RUNG_ATOMIC;
    rung_record(&tester->latency, now - slot->sent_at);
    slot->is_open = false;
    schedule(tester, answer->id, now);
    if (--tester->unanswered == 0)
        check_totals(tester);
}

static void take_notice(struct tester *tester, uint32_t core, const struct rung_access *notice,
                        rung_cycle now)
{
    struct report report = {notice->instruction, line_of(tester, notice->address), (uint16_t)core,
                            notice->flags, (uint8_t)notice->id};
    if (report.cycle < tester->replayed_until)
        rung_fail(tester, "the link from core %u's cache held a report for over %d cycles", core,
                  HORIZON);
    note_arrival(&tester->feeds[core], report.cycle, now);
    if (report.line == RUNG_NONE)
        return;
    uint32_t place = rung_queue_count(&tester->reports);
    if (place == 0)
        tester->next_replay = now + HORIZON;
    rung_queue_push(&tester->reports);
    for (; place > 0 && rung_queue_at(&tester->reports, place - 1)->cycle > report.cycle; place--)
        *rung_queue_at(&tester->reports, place) = *rung_queue_at(&tester->reports, place - 1);
    *rung_queue_at(&tester->reports, place) = report;
}

/* The first cycle of which a report may still be on its way. */
static rung_cycle first_open_cycle(const struct tester *tester, rung_cycle now)
{
    rung_cycle first = now - HORIZON;
    for (uint32_t core = 0; core < rung_count(&tester->cpu.in); core++) {
        const struct feed *feed = &tester->feeds[core];
        if (now - feed->heard_at < HORIZON)
            first = rung_earlier(first, feed->complete_until);
    }
    return first;
}

/* Returns when more can be replayed. */
static rung_cycle replay_reports(struct tester *tester, rung_cycle now)
{
    if (rung_queue_count(&tester->reports) == 0)
        return RUNG_IDLE;
    if (now < tester->next_replay)
        return tester->next_replay;
    tester->replayed_until = rung_later(tester->replayed_until, first_open_cycle(tester, now));
    for (const struct report *report; (report = rung_queue_front(&tester->reports));) {
        if (report->cycle >= tester->replayed_until)
            return tester->next_replay = now + HORIZON;
        uint32_t *holders = tester->tested[report->line].holders;
        holders[report->before]--;
        holders[report->after]++;
        if (holders[MAY_WRITE] && holders[MAY_WRITE] + holders[MAY_READ] > 1)
            VIOLATION(tester, report->line,
                      "in cycle %llu core %u's cache made it %u writers and %u readers",
                      (unsigned long long)report->cycle, report->core, holders[MAY_WRITE],
                      holders[MAY_READ]);
        tester->permissions++;
        rung_queue_pop(&tester->reports);
    }
    return RUNG_IDLE;
}

/* Looks for a request that is overdue. Returns when one next could be. */
static rung_cycle audit(struct tester *tester, rung_cycle now)
{
    if (tester->unanswered == 0)
        return RUNG_IDLE;
    if (now < tester->next_audit)
        return tester->next_audit;
    rung_cycle oldest = now;
    for (uint32_t id = 0; id < tester->slot_count; id++) {
        const struct slot *slot = &tester->slots[id];
        if (!slot->is_open)
            continue;
        if (now - slot->sent_at >= tester->timeout)
            VIOLATION(tester, slot->line, "a request of core %u has had no answer since cycle %llu",
                      id / tester->outstanding, (unsigned long long)slot->sent_at);
        oldest = rung_earlier(oldest, slot->sent_at);
    }
    return tester->next_audit = oldest + tester->timeout;
}

static rung_cycle work(struct tester *tester, rung_cycle now)
{
    outbox_flush(&tester->outbox, &tester->cpu);
    /* With a period of its own, it is called later than it asked. */
    send_until(tester, now, now);
    rung_for_each_ready (core, &tester->cpu.in) {
        for (const struct rung_access *message; (message = rung_peek_at(&tester->cpu.in, core));) {
            if (message->kind == NOTICE)
                take_notice(tester, core, message, now);
            else
                take_answer(tester, core, message, now);
            rung_take_at(&tester->cpu.in, core);
        }
    }
    send_until(tester, now + 1, now);
    rung_cycle next = rung_earlier(tester->next_send, replay_reports(tester, now));
    rung_cycle overdue = audit(tester, now);
    /* Timers are never cancelled, so a far one would keep a finished run in lockstep going. */
    return rung_earlier(next,
                        overdue == RUNG_IDLE ? overdue : rung_earlier(overdue, now + HORIZON));
}

static bool check_setting(struct tester *tester)
{
    const struct rung_topology *topology = rung_topology_of(tester);
    if (rung_topology_units_of_type(topology, rung_self(tester)) > 1) {
        rung_refuse(tester, NULL, "a topology may have one tester, which must see all cores");
        return false;
    }
    tester->line_size = rung_access_line_size(tester, "cpu", 0);
    for (uint32_t core = 0; core < rung_count(&tester->cpu.out); core++) {
        if (!tester->line_size || rung_access_line_size(tester, "cpu", core) != tester->line_size) {
            rung_refuse(tester, NULL,
                        "cpu[%u] must go to a cache or memory, with the same 'line' as all others",
                        core);
            return false;
        }
        if (rung_topology_sender(topology, rung_self(tester), "cpu", core).latency > LATENCY_MAX) {
            rung_refuse(tester, NULL, "the link of cpu[%u] may take %d cycles at most", core,
                        LATENCY_MAX);
            return false;
        }
    }
    uint64_t group = (uint64_t)tester->neighbours * tester->line_size;
    if (tester->stride >= group && tester->stride % tester->line_size == 0)
        return true;
    rung_refuse(tester, "stride", "it must be whole lines, and at least %u neighbours of %u bytes",
                tester->neighbours, tester->line_size);
    return false;
}

static void init(struct tester *tester)
{
    if (!check_setting(tester))
        return;
    uint32_t cores = rung_count(&tester->cpu.out);
    tester->slot_count = cores * tester->outstanding;
    tester->unscheduled = tester->unanswered = tester->requests;
    tester->next_send = RUNG_IDLE;
    rung_array_init(tester, &tester->slots, tester->slot_count);
    rung_array_init(tester, &tester->tested, tester->lines);
    rung_array_init(tester, &tester->feeds, cores);
    rung_array_init(tester, &tester->wheel, tester->pause + 1);
    rung_queue_init(tester, &tester->reports);
    rung_outbox_init(tester, &tester->outbox, &tester->cpu);
    for (uint32_t i = 0; i < tester->slot_count; i++)
        schedule(tester, i % cores * tester->outstanding + i / cores, 0);
}

RUNG_UNIT(tester, "mem.tester", "Tests a hierarchy's coherence with random requests from all cores", work,
          RUNG_PARAM(requests, 100000, "requests", "Of all cores together", .max = UINT32_MAX),
          RUNG_PARAM(lines, 96, "lines", "That the cores fight over", .min = 1, .max = 1 << 20),
          RUNG_PARAM(neighbours, 4, "lines", "Adjacent lines in a group, which spread over banks",
                     .min = 1, .max = 1 << 20),
          RUNG_PARAM(stride, 1 << 24, "bytes", "Between groups, so that they collide in a set",
                     .min = 1, .max = 1e12),
          RUNG_PARAM(store_share, 0.4, "", "Chance that a request is a store or an atomic", .max = 1),
          RUNG_PARAM(outstanding, 2, "requests", "That each core may have open", .min = 1, .max = 1024),
          RUNG_PARAM(pause, 20, "cycles", "Most random delay before a request", .max = 1 << 20),
          RUNG_PARAM(timeout, 10000000, "cycles", "After which a request counts as lost", .min = 1,
                     .max = 1e15),
          RUNG_TWO_WAY(cpu, rung_access, rung_access, "To each core's first cache"),
          RUNG_COUNTER(loads, "requests", "Loads and fetches checked"),
          RUNG_COUNTER(stores, "requests", "Stores checked"),
          RUNG_COUNTER(atomics, "requests", "Atomics checked"),
          RUNG_COUNTER(permissions, "reports", "Changes of permission checked"),
          RUNG_HISTOGRAM(latency, "cycles", "From sending a request to its answer"),
          RUNG_RANDOM(random), RUNG_INIT(init));
