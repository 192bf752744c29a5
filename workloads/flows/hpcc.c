/* HPCC's flow files: a count, then `source destination priority port bytes seconds` for each. */
#include "format.h"
#include "input/words.h"

#include <inttypes.h>

enum {
    SOURCE,
    DESTINATION,
    PRIORITY,
    PORT,
    BYTES,
    START,
    FIELDS
};

struct hpcc {
    struct rung_flows flows;
    uint64_t declared;
};

static bool start(struct rung_flows *flows)
{
    char *line;
    return rung_flows_line(flows, &line) == RUNG_READ_OK &&
           rung_flows_whole(flows, rung_next_word(&line, RUNG_BLANKS), "number of flows",
                            UINT64_MAX, &((struct hpcc *)flows)->declared);
}

static bool read_flow(struct rung_flows *flows, char *line, struct rung_flow *flow)
{
    const char *words[FIELDS + 1];
    for (int i = 0; i <= FIELDS; i++)
        words[i] = rung_next_word(&line, RUNG_BLANKS);
    if (!words[START] || words[FIELDS])
        return rung_flows_fail(flows, words[FIELDS],
                               "an HPCC flow has six fields: source, destination, priority group, "
                               "port, bytes and start in seconds");
    uint64_t unused;
    return rung_flows_node(flows, words[SOURCE], "source", &flow->source) &&
           rung_flows_node(flows, words[DESTINATION], "destination", &flow->destination) &&
           rung_flows_whole(flows, words[PRIORITY], "priority group", UINT64_MAX, &unused) &&
           rung_flows_whole(flows, words[PORT], "port", UINT64_MAX, &unused) &&
           rung_flows_bytes(flows, words[BYTES], &flow->bytes) &&
           rung_flows_time(flows, words[START], 0, &flow->cycle);
}

static enum rung_read next(struct rung_flows *flows, struct rung_flow *flow)
{
    uint64_t declared = ((const struct hpcc *)flows)->declared;
    enum rung_read status;
    for (char *line; (status = rung_flows_line(flows, &line)) == RUNG_READ_OK;) {
        if (flows->count < declared)
            return rung_read_if(read_flow(flows, line, flow));
        flows->lines_skipped++;
    }
    if (status == RUNG_READ_END && flows->count < declared)
        return rung_read_if(rung_flows_fail(flows, NULL,
                                            "the file ends after %" PRIu64 " of the %" PRIu64
                                            " flows that it declares",
                                            flows->count, declared));
    return status;
}

const struct rung_flow_format rung_hpcc_format = {sizeof(struct hpcc), start, next};
