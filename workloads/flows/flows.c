#include "format.h"
#include "input/words.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

static const struct rung_flow_format *format_of_line(char *line)
{
    /* With the bytes of a no-break space, so that the right reader gets to name it. */
    static const char blanks[] = RUNG_BLANKS "\xc2\xa0";
    const char *first = rung_next_word(&line, blanks);
    const char *second = rung_next_word(&line, blanks);
    uint64_t number;
    if (!first)
        return &rung_csv_format;
    if (!second)
        return rung_read_whole(first, &number) ? &rung_hpcc_format : &rung_csv_format;
    bool is_htsim_key = rung_same_word(first, "Nodes") || rung_same_word(first, "Connections");
    bool is_htsim_flow = *first >= '0' && *first <= '9' && strstr(first, "->");
    if (is_htsim_flow || (is_htsim_key && rung_read_whole(second, &number)))
        return &rung_htsim_format;
    return &rung_csv_format;
}

/* Sets the format, and leaves the input at its start. */
static bool recognise(struct rung_flows *flows, const char *path)
{
    if (!rung_input_is_regular(flows->input))
        return rung_input_fail(flows->error, "%s: a replay reads its file twice, so not a pipe",
                               path);
    size_t size = strlen(RUNG_NETRACE_MAGIC);
    const void *first = rung_input_peek(flows->input, &size, flows->error);
    if (!first)
        return false;
    if (memcmp(first, RUNG_NETRACE_MAGIC, size) == 0) {
        flows->format = &rung_netrace_format;
        return true;
    }
    char *line;
    enum rung_read status = rung_flows_line(flows, &line);
    if (status == RUNG_READ_OK && strncmp(line, "```", strlen("```")) == 0)
        return rung_flows_fail(flows, line, "expected a header or a flow");
    flows->format = status == RUNG_READ_OK ? format_of_line(line) : &rung_csv_format;
    return status != RUNG_READ_FAILED &&
           rung_input_seek(flows->input, (struct rung_input_position){0}, flows->error);
}

struct rung_flows *rung_flows_open(const char *path, struct rung_network network,
                                   struct rung_error *error)
{
    struct rung_flows common = {
        .input = rung_input_open(path, error),
        .network = network,
        .error = error,
    };
    bool is_known = common.input && recognise(&common, path);
    struct rung_flows *flows = is_known && common.format ? calloc(1, common.format->size) : NULL;
    if (!flows) {
        if (is_known)
            rung_input_no_memory(error);
        rung_input_close(common.input);
        return NULL;
    }
    *flows = common;
    if (flows->format->start(flows))
        return flows;
    rung_flows_close(flows);
    return NULL;
}

void rung_flows_close(struct rung_flows *flows)
{
    if (!flows)
        return;
    tdestroy(flows->triggers, free);
    rung_input_close(flows->input);
    free(flows);
}

enum rung_read rung_flows_next(struct rung_flows *flows, struct rung_flow *flow,
                               struct rung_error *error)
{
    *flow = (struct rung_flow){0};
    flows->error = error;
    enum rung_read status = flows->format->next(flows, flow);
    flows->count += status == RUNG_READ_OK;
    return status;
}

uint64_t rung_flows_lines_skipped(const struct rung_flows *flows)
{
    return flows->lines_skipped;
}
