#include "format.h"

#include "input/words.h"

#include <inttypes.h>
#include <math.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

static int compare_triggers(const void *one, const void *other)
{
    uint32_t first = ((const struct rung_trigger *)one)->id;
    uint32_t second = ((const struct rung_trigger *)other)->id;
    return (first > second) - (first < second);
}

struct rung_trigger *rung_flows_find_trigger(const struct rung_flows *flows, uint32_t id)
{
    struct rung_trigger key = {.id = id};
    struct rung_trigger **found = tfind(&key, &flows->triggers, compare_triggers);
    return found ? *found : NULL;
}

bool rung_flows_add_trigger(struct rung_flows *flows, struct rung_trigger trigger)
{
    struct rung_trigger *kept = malloc(sizeof *kept);
    if (kept) {
        *kept = trigger;
        if (tsearch(kept, &flows->triggers, compare_triggers))
            return true;
    }
    free(kept);
    return rung_input_no_memory(flows->error);
}

void rung_flows_remove_trigger(struct rung_flows *flows, struct rung_trigger *trigger)
{
    tdelete(trigger, &flows->triggers, compare_triggers);
    free(trigger);
}

enum rung_read rung_flows_line(struct rung_flows *flows, char **line)
{
    enum rung_read status;
    while ((status = rung_input_line(flows->input, line, flows->error)) == RUNG_READ_OK) {
        char first = (*line)[strspn(*line, RUNG_BLANKS)];
        if (first != '\0' && first != '#')
            break;
    }
    return status;
}

bool rung_flows_whole(struct rung_flows *flows, const char *word, const char *what, uint64_t max,
                      uint64_t *number)
{
    if (!word || !*word)
        return rung_flows_fail(flows, word, "the %s is missing", what);
    if (!rung_read_whole(word, number))
        return rung_flows_fail(
            flows, word, "the %s must be a whole number without sign or separators, not '%.40s'",
            what, word);
    if (*number > max)
        return rung_flows_fail(flows, word, "the %s may be %" PRIu64 " at most", what, max);
    return true;
}

bool rung_flows_node(struct rung_flows *flows, const char *word, const char *what, uint32_t *node)
{
    uint64_t number = 0;
    if (!rung_flows_whole(flows, word, what, UINT64_MAX, &number))
        return false;
    if (number >= flows->network.nodes)
        return rung_flows_fail(flows, word, "%s %" PRIu64 " is out of range: the nodes are 0 to %u",
                               what, number, flows->network.nodes - 1);
    *node = (uint32_t)number;
    return true;
}

bool rung_flows_bytes(struct rung_flows *flows, const char *word, uint64_t *bytes)
{
    if (!rung_flows_whole(flows, word, "size", RUNG_FLOW_BYTES_MAX, bytes))
        return false;
    return *bytes > 0 || rung_flows_fail(flows, word, "the size must be at least 1 byte");
}

bool rung_flows_time(struct rung_flows *flows, const char *word, int32_t exponent,
                     rung_cycle *cycle)
{
    struct rung_decimal time;
    if (!word)
        return rung_flows_fail(flows, word, "the start time is missing");
    if (!rung_read_decimal(word, &time))
        return rung_flows_fail(flows, word, "the start must be a time from 0 on, not '%.40s'",
                               word);
    time.exponent += exponent;
    uint64_t hertz = (uint64_t)fmin(ceil(flows->network.clock_hz), (double)RUNG_CYCLE_MAX);
    if (!rung_decimal_times(time, hertz, cycle) || *cycle >= RUNG_CYCLE_MAX)
        return rung_flows_fail(flows, word, "the start lies past the last possible cycle");
    return true;
}
