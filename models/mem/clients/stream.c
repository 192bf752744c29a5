/* The loop c[i] = a[i] + b[i], over and over. Each array has an instruction of its own. */
#include "client.h"

enum {
    ARRAYS = 3
};

struct stream {
    CLIENT;
    uint64_t arrays[ARRAYS];
    uint64_t offset;
    uint32_t array;
    struct rung_random random;
    uint64_t requests, base, footprint, spread;
    uint32_t stride;
};

static void place_arrays(struct stream *stream)
{
    for (uint32_t array = 0; array < ARRAYS; array++) {
        uint64_t start = array * stream->footprint;
        if (stream->spread) {
            uint64_t places = (stream->spread - stream->footprint) / stream->stride + 1;
            start = rung_random_below(&stream->random, places) * stream->stride;
        }
        stream->arrays[array] = stream->base + start;
    }
    stream->offset = 0;
}

static void advance(struct stream *stream)
{
    if (++stream->array < ARRAYS)
        return;
    stream->array = 0;
    stream->offset += stream->stride;
    if (stream->offset == stream->footprint)
        place_arrays(stream);
}

static rung_cycle work(struct stream *stream, rung_cycle now)
{
    client_collect(&stream->client, now);
    for (; stream->requests > 0; stream->requests--) {
        if (!client_can_send(&stream->client, now))
            return client_retry(&stream->client, now);
        client_send_for(&stream->client, 1 + stream->array,
                        stream->array == ARRAYS - 1 ? RUNG_STORE : RUNG_LOAD,
                        stream->arrays[stream->array] + stream->offset, now);
        advance(stream);
    }
    return RUNG_IDLE;
}

static void init(struct stream *stream)
{
    rung_pool_init(stream, &stream->client.sent_at);
    rung_client_elements(stream, stream->footprint, stream->stride);
    if (stream->spread && stream->spread < stream->footprint)
        rung_refuse(stream, "spread", "the spread is smaller than one array's footprint");
    else
        place_arrays(stream);
}

static void report(struct stream *stream)
{
    rung_client_outstanding(stream, &stream->client);
}

RUNG_UNIT(stream, "mem.stream", "Loads from two arrays and stores to a third, in step", work,
          RUNG_PARAM(requests, 100000, "requests", "Requests to send, three for each element"),
          CLIENT_REGION("Of each array"),
          RUNG_PARAM(spread, 0, "bytes",
                     "Each pass puts the arrays at random within this; 0 leaves them end to end",
                     .max = CLIENT_BYTES_MAX),
          CLIENT_OUTSTANDING(16), CLIENT_ROWS, RUNG_RANDOM(random), RUNG_INIT(init),
          RUNG_OUTSTANDING(report));
