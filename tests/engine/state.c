/* A unit's growing state, shared data, and messages whose size is fixed at load. */
#include "support/run.h"
#include "support/suite.h"

#include <rung/unit.h>
#include <stdlib.h>
#include <string.h>

/* Churns a queue and a pool, and fails if either ever differs from a plain array. */
struct churn {
    struct rung_random random;
    RUNG_QUEUE(uint64_t) queue;
    RUNG_POOL(uint64_t) pool;
    uint32_t *numbers; /* of the pool's items, in the queue's order */
    uint64_t pushed, popped;
    const uint64_t *offset;
    rung_cycle next_at;
};

enum {
    CHURN_ITEMS = 3000
};

static rung_cycle churn_work(struct churn *churn, rung_cycle now)
{
    if (now < churn->next_at || churn->popped == CHURN_ITEMS)
        return churn->popped == CHURN_ITEMS ? RUNG_IDLE : churn->next_at;
    if (churn->pushed < CHURN_ITEMS && rung_random_below(&churn->random, 5) < 3) {
        uint32_t number = rung_pool_add(&churn->pool);
        *rung_pool_at(&churn->pool, number) = *rung_queue_push(&churn->queue) =
            churn->pushed + *churn->offset;
        churn->numbers[churn->pushed++] = number;
    } else if (rung_queue_count(&churn->queue)) {
        uint32_t number = churn->numbers[churn->popped];
        uint64_t expected = churn->popped++ + *churn->offset;
        if (!number || *rung_pool_at(&churn->pool, number) != expected ||
            *rung_queue_at(&churn->queue, 0) != expected)
            rung_fail(churn, "lost item %d", (int)expected);
        rung_queue_pop(&churn->queue);
        rung_pool_remove(&churn->pool, number);
    }
    rung_progress(churn);
    return churn->next_at = now + 1;
}

static void *build_offset(const struct rung_topology *topology, const char *key,
                          struct rung_error *error)
{
    (void)error;
    uint64_t *offset = malloc(sizeof *offset);
    if (offset)
        *offset = rung_topology_unit_count(topology) + strlen(key);
    return offset;
}

static void churn_init(struct churn *churn)
{
    static const struct rung_shared offset = {build_offset, free};
    rung_queue_init(churn, &churn->queue);
    rung_pool_init(churn, &churn->pool);
    rung_array_init(churn, &churn->numbers, CHURN_ITEMS);
    rung_share(churn, (void *)&churn->offset, &offset, "key");
}

RUNG_UNIT(churn, "test.churn", "Churns a queue and a pool", churn_work, RUNG_RANDOM(random),
          RUNG_COUNTER(popped, "items", "Items that came back right"), RUNG_INIT(churn_init));

START_TEST(queues_and_pools_keep_their_items_as_they_grow_and_move)
{
    struct run run =
        run_start("units: {'c[i < 5]': {type: test.churn}}", (struct rung_options){.threads = 2});
    for (uint32_t step = 1; step < 5; step++) {
        run_until(&run, (rung_cycle)step * step * 100);
        ck_assert(rung_simulation_set_threads(run.simulation, step, &run.error));
    }
    run_until(&run, RUNG_IDLE);
    ck_assert_uint_eq(run_counter(&run, "test.churn", "popped"), (uint64_t)5 * CHURN_ITEMS);
    run_finish(&run);
}
END_TEST

struct frame {
    uint32_t size;
    uint32_t spare;
    unsigned char payload[];
};

RUNG_MESSAGE(frame, RUNG_FIELD(size));

/* Wraps any message in a frame, or unwraps one. */
struct tunnel {
    uint32_t payload_bytes;
    RUNG_IN(rung_any) in;
    RUNG_OUT(rung_any) out;
    RUNG_IN(frame) frames_in;
    RUNG_OUT(frame) frames_out;
    uint32_t size;
};

static rung_cycle tunnel_work(struct tunnel *tunnel, rung_cycle now)
{
    (void)now;
    const struct rung_any *message = rung_peek(&tunnel->in);
    if (message) {
        uint64_t bytes[8] = {tunnel->size};
        memcpy(&bytes[1], message, tunnel->size);
        if (rung_send_bytes(&tunnel->frames_out, bytes, sizeof(struct frame) + tunnel->size))
            rung_take(&tunnel->in);
    }
    const struct frame *frame = rung_peek(&tunnel->frames_in);
    if (frame && frame->payload[tunnel->payload_bytes - 1])
        rung_fail(tunnel, "the unused bytes are not zero");
    if (frame && rung_send_bytes(&tunnel->out, frame->payload, frame->size))
        rung_take(&tunnel->frames_in);
    return RUNG_IDLE;
}

static void tunnel_init(struct tunnel *tunnel)
{
    tunnel->size = rung_message_size(tunnel, &tunnel->in);
}

RUNG_UNIT(tunnel, "test.tunnel", "Carries any message", tunnel_work,
          RUNG_PARAM(payload_bytes, 24, "bytes", "Room in a frame"),
          RUNG_PORT(in, rung_any, "To wrap", .optional = true),
          RUNG_PORT(out, rung_any, "Unwrapped", .optional = true),
          RUNG_PORT(frames_in, frame, "Frames", .optional = true, .extra = "payload_bytes"),
          RUNG_PORT(frames_out, frame, "Frames", .optional = true, .extra = "payload_bytes"),
          RUNG_INIT(tunnel_init));

#define TUNNEL(bytes)                                                \
    "units:\n"                                                       \
    "  source: {type: basic.source, count: 50}\n"                    \
    "  end[i < 2]: {type: test.tunnel, payload_bytes: " #bytes "}\n" \
    "  sink: {type: basic.sink}\n"                                   \
    "links:\n"                                                       \
    "  - source.out -> end[0].in\n"                                  \
    "  - end[0].frames_out -> end[1].frames_in\n"                    \
    "  - end[1].out -> sink.in\n"

START_TEST(a_frame_carries_another_models_message)
{
    struct run run = run_whole(TUNNEL(24), (struct rung_options){.threads = (uint32_t)_i});
    ck_assert_uint_eq(run_counter(&run, "sink", "received"), 50);
    ck_assert_uint_eq(run_histogram(&run, "sink", "latency").sum, 150);
    run_finish(&run);
}
END_TEST

START_TEST(a_message_that_is_too_long_fails_the_run)
{
    struct rung_error error = run_to_failure(TUNNEL(4), (struct rung_options){.threads = 1});
    ck_assert_str_eq(error.text, "end[0], in cycle 1: sent 16 bytes on a link that carries 12");
}
END_TEST

struct halves {
    uint64_t first, second;
};

RUNG_MESSAGE(halves, RUNG_FIELD(first), RUNG_FIELD(second));

/* Sends whole messages until each slot has held one, and then only `bytes` of each. */
struct clipper {
    uint32_t bytes;
    RUNG_IN(halves) in;
    RUNG_OUT(halves) out;
    uint64_t sent, first_sum, second_sum;
};

static rung_cycle clip(struct clipper *clipper, rung_cycle now)
{
    if (!clipper->out.out_.slot)
        rung_fail(clipper, "the link is no ring");
    const struct halves *halves = rung_peek(&clipper->in);
    if (halves) {
        clipper->first_sum += halves->first;
        clipper->second_sum += halves->second;
        rung_take(&clipper->in);
    }
    static const uint64_t words[] = {1, 1, 1};
    size_t size = clipper->sent < 10 ? sizeof *halves : clipper->bytes;
    if (clipper->sent == 30 || !rung_send_bytes(&clipper->out, words, size))
        return RUNG_IDLE;
    clipper->sent++;
    return now + 1;
}

RUNG_UNIT(clipper, "test.clipper", "Sends parts of messages", clip,
          RUNG_PARAM(bytes, 8, "bytes", "Of each later message"),
          RUNG_PORT(in, halves, "In"),
          RUNG_PORT(out, halves, "Out"),
          RUNG_COUNTER(first_sum, "", "Of the first halves"),
          RUNG_COUNTER(second_sum, "", "Of the second halves"));

#define CLIPPERS(bytes)                                               \
    "units:\n  end[i < 2]: {type: test.clipper, bytes: " #bytes "}\n" \
    "links:\n  - {link: 'end[i].out -> end[1 - i].in', latency: 2, capacity: 3}\n"

START_TEST(a_ring_pads_a_short_message_and_refuses_a_long_one)
{
    struct run run = run_whole(CLIPPERS(8), (struct rung_options){.threads = 1});
    ck_assert_uint_eq(run_counter(&run, "end[1]", "first_sum"), 30);
    ck_assert_uint_eq(run_counter(&run, "end[1]", "second_sum"), 10);
    run_finish(&run);
    struct rung_error error = run_to_failure(CLIPPERS(24), (struct rung_options){.threads = 1});
    ck_assert_ptr_nonnull(strstr(error.text, ": sent 24 bytes on a link that carries 16"));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, queues_and_pools_keep_their_items_as_they_grow_and_move);
    tcase_add_loop_test(tests, a_frame_carries_another_models_message, 1, 5);
    tcase_add_test(tests, a_message_that_is_too_long_fails_the_run);
    tcase_add_test(tests, a_ring_pads_a_short_message_and_refuses_a_long_one);
}
