/* What the readers of the formats share. */
#ifndef WORKLOADS_FLOWS_FORMAT_H
#define WORKLOADS_FLOWS_FORMAT_H

#include "flows.h"

/* A format's own state is a struct that starts with this one. */
struct rung_flows {
    const struct rung_flow_format *format;
    struct rung_input *input;
    struct rung_network network;
    struct rung_error *error; /* of the current call */
    uint64_t count;           /* read so far */
    uint64_t lines_skipped;
    void *triggers; /* a tsearch() tree of `struct rung_trigger` */
};

struct rung_flow_format {
    size_t size;
    bool (*start)(struct rung_flows *flows);
    enum rung_read (*next)(struct rung_flows *flows, struct rung_flow *flow);
};

extern const struct rung_flow_format rung_csv_format, rung_netrace_format, rung_htsim_format,
    rung_hpcc_format;

#define RUNG_NETRACE_MAGIC "UTJH"

struct rung_trigger {
    uint32_t id;
    uint32_t signals_needed; /* by its next waiter */
    bool is_multishot;       /* each signal starts one more waiter */
};

/* NULL if there is none. */
struct rung_trigger *rung_flows_find_trigger(const struct rung_flows *flows, uint32_t id);
bool rung_flows_add_trigger(struct rung_flows *flows, struct rung_trigger trigger);
void rung_flows_remove_trigger(struct rung_flows *flows, struct rung_trigger *trigger);

/* The next line that is neither blank nor a `#` comment. */
enum rung_read rung_flows_line(struct rung_flows *flows, char **line);

/* Sets the error for a place in the last line. Returns false. */
#define rung_flows_fail(flows, at, ...) \
    rung_input_fail_in_line((flows)->input, at, (flows)->error, __VA_ARGS__)

/* These read a word of the last line, which is NULL if it is missing. `what` names it in errors. */
bool rung_flows_whole(struct rung_flows *flows, const char *word, const char *what, uint64_t max,
                      uint64_t *number);
bool rung_flows_node(struct rung_flows *flows, const char *word, const char *what, uint32_t *node);
bool rung_flows_bytes(struct rung_flows *flows, const char *word, uint64_t *bytes);
/* The word counts units of ten to the `exponent` seconds. The cycle is rounded up. */
bool rung_flows_time(struct rung_flows *flows, const char *word, int32_t exponent,
                     rung_cycle *cycle);

static inline enum rung_read rung_read_if(bool is_read)
{
    return is_read ? RUNG_READ_OK : RUNG_READ_FAILED;
}

#endif
