/*
 * htsim's connection matrices. A trigger may be defined after its flows, so a first pass reads all
 * but the flows. Without a transport protocol a flow is done at both ends when it has arrived.
 */
#include "format.h"
#include "input/words.h"

#include <inttypes.h>
#include <string.h>

enum count {
    NODES,
    CONNECTIONS,
    TRIGGERS,
    FAILURES,
    COUNTS
};

static const char *const COUNT_NAMES[COUNTS] = {"Nodes", "Connections", "Triggers", "Failures"};

enum key {
    START,
    TRIGGER,
    SIZE,
    SEND_DONE,
    RECEIVE_DONE,
    ID,
    PRIORITY,
    KEYS
};

static const char *const KEY_NAMES[KEYS] = {
    "start", "trigger", "size", "send_done_trigger", "recv_done_trigger", "id", "prio"};

enum kind {
    ONESHOT,
    MULTISHOT,
    BARRIER,
    KINDS
};

static const char *const KIND_NAMES[KINDS] = {"oneshot", "multishot", "barrier"};

struct htsim {
    struct rung_flows flows;
    uint64_t declared[COUNTS], found[COUNTS];
    uint32_t signals[2];
};

/* `count` if the word is none of them. */
static unsigned position_of(const char *word, const char *const *names, unsigned count)
{
    unsigned position = 0;
    while (position < count && !rung_same_word(word, names[position]))
        position++;
    return position;
}

static bool read_next_number(struct rung_flows *flows, char **line, const char *what,
                             uint64_t *number)
{
    return rung_flows_whole(flows, rung_next_word(line, RUNG_BLANKS), what, UINT32_MAX, number);
}

static bool define_trigger(struct rung_flows *flows, char *line)
{
    uint64_t id = 0;
    uint64_t count = 0;
    enum kind kind = KINDS;
    for (const char *word; (word = rung_next_word(&line, RUNG_BLANKS));) {
        bool is_id = rung_same_word(word, "id");
        if (is_id || rung_same_word(word, "count")) {
            if (!read_next_number(flows, &line, word, is_id ? &id : &count))
                return false;
        } else if (kind != KINDS || (kind = position_of(word, KIND_NAMES, KINDS)) == KINDS) {
            return rung_flows_fail(flows, word, "a trigger has no use for '%.40s'", word);
        }
    }
    if (id == 0 || kind == KINDS)
        return rung_flows_fail(flows, NULL,
                               "a trigger needs an id above 0, and oneshot, multishot or barrier");
    if (kind == BARRIER && count == 0)
        return rung_flows_fail(flows, NULL, "a barrier needs a count above 0");
    if (rung_flows_find_trigger(flows, (uint32_t)id))
        return rung_flows_fail(flows, NULL, "trigger %" PRIu64 " is defined twice", id);
    uint32_t needed = kind == BARRIER ? (uint32_t)count : 1;
    return rung_flows_add_trigger(flows,
                                  (struct rung_trigger){(uint32_t)id, needed, kind == MULTISHOT});
}

static bool survey_line(struct htsim *matrix, char *line)
{
    struct rung_flows *flows = &matrix->flows;
    const char *first = rung_next_word(&line, RUNG_BLANKS);
    enum count count = position_of(first, COUNT_NAMES, COUNTS);
    if (count != COUNTS)
        return read_next_number(flows, &line, "count", &matrix->declared[count]);
    if (strstr(first, "->")) {
        matrix->found[CONNECTIONS]++;
        return true;
    }
    if (rung_same_word(first, "trigger")) {
        matrix->found[TRIGGERS]++;
        return define_trigger(flows, line);
    }
    if (rung_same_word(first, "failure"))
        return rung_flows_fail(flows, first,
                               "failures are not modelled; leave the link out of the topology");
    return rung_flows_fail(flows, first, "expected SOURCE->DESTINATION or a trigger, not '%.40s'",
                           first);
}

static bool start(struct rung_flows *flows)
{
    struct htsim *matrix = (struct htsim *)flows;
    enum rung_read status;
    for (char *line; (status = rung_flows_line(flows, &line)) == RUNG_READ_OK;) {
        if (!survey_line(matrix, line))
            return false;
    }
    if (status == RUNG_READ_FAILED)
        return false;
    for (enum count count = CONNECTIONS; count < COUNTS; count++) {
        if (matrix->found[count] != matrix->declared[count])
            return rung_flows_fail(
                flows, NULL, "the header says '%s %" PRIu64 "', but the file has %" PRIu64,
                COUNT_NAMES[count], matrix->declared[count], matrix->found[count]);
    }
    return rung_input_seek(flows->input, (struct rung_input_position){0}, flows->error);
}

static bool read_node(struct htsim *matrix, const char *word, const char *what, uint32_t *node)
{
    if (!rung_flows_node(&matrix->flows, word, what, node))
        return false;
    if (*node < matrix->declared[NODES])
        return true;
    return rung_flows_fail(&matrix->flows, word,
                           "%s %u is out of range: the header says 'Nodes %" PRIu64 "'", what,
                           *node, matrix->declared[NODES]);
}

static bool split_flow(struct rung_flows *flows, char *line, const char *values[KEYS])
{
    for (const char *word; (word = rung_next_word(&line, RUNG_BLANKS));) {
        enum key key = position_of(word, KEY_NAMES, KEYS);
        if (key == KEYS)
            return rung_flows_fail(flows, word, "a flow has no use for '%.40s'", word);
        if (values[key])
            return rung_flows_fail(flows, word, "'%s' is given twice", word);
        values[key] = rung_next_word(&line, RUNG_BLANKS);
        if (!values[key])
            return rung_flows_fail(flows, word, "'%s' has no value", word);
    }
    if (!values[START] == !values[TRIGGER])
        return rung_flows_fail(flows, NULL, "a flow needs either a start or a trigger");
    return true;
}

static struct rung_trigger *read_trigger(struct rung_flows *flows, const char *word)
{
    uint64_t id = 0;
    if (!rung_flows_whole(flows, word, "trigger", UINT32_MAX, &id))
        return NULL;
    struct rung_trigger *trigger = rung_flows_find_trigger(flows, (uint32_t)id);
    if (!trigger)
        rung_flows_fail(flows, word, "trigger %" PRIu64 " is not defined", id);
    return trigger;
}

static bool read_start(struct rung_flows *flows, const char *const values[KEYS],
                       struct rung_flow *flow)
{
    enum {
        PICO = -12
    };
    if (values[START])
        return rung_flows_time(flows, values[START], PICO, &flow->cycle);
    struct rung_trigger *trigger = read_trigger(flows, values[TRIGGER]);
    if (!trigger)
        return false;
    flow->trigger = trigger->id;
    flow->signals_needed = trigger->signals_needed;
    trigger->signals_needed += trigger->is_multishot;
    return true;
}

static bool read_signals(struct htsim *matrix, const char *const values[KEYS],
                         struct rung_flow *flow)
{
    flow->signals = matrix->signals;
    for (enum key key = SEND_DONE; key <= RECEIVE_DONE; key++) {
        /* To htsim, trigger 0 means none. */
        if (!values[key] || strcmp(values[key], "0") == 0)
            continue;
        const struct rung_trigger *trigger = read_trigger(&matrix->flows, values[key]);
        if (!trigger)
            return false;
        matrix->signals[flow->signal_count++] = trigger->id;
    }
    return true;
}

static enum rung_read next(struct rung_flows *flows, struct rung_flow *flow)
{
    struct htsim *matrix = (struct htsim *)flows;
    enum rung_read status;
    for (char *line; (status = rung_flows_line(flows, &line)) == RUNG_READ_OK;) {
        char *source = rung_next_word(&line, RUNG_BLANKS);
        char *arrow = strstr(source, "->");
        if (!arrow)
            continue;
        *arrow = '\0';
        const char *values[KEYS] = {0};
        return rung_read_if(read_node(matrix, source, "source", &flow->source) &&
                            read_node(matrix, arrow + 2, "destination", &flow->destination) &&
                            split_flow(flows, line, values) &&
                            rung_flows_bytes(flows, values[SIZE], &flow->bytes) &&
                            read_start(flows, values, flow) && read_signals(matrix, values, flow));
    }
    return status;
}

const struct rung_flow_format rung_htsim_format = {sizeof(struct htsim), start, next};
