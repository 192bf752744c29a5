#include "survey.h"

#include <stdio.h>
#include <stdlib.h>

struct rung_peer rung_first_endpoint(const struct rung_topology *topology, uint32_t coordinator)
{
    return rung_topology_receiver(topology, coordinator, "bank0", 0);
}

static bool add_to_opening(struct rung_survey *survey, const struct rung_flow *flow,
                           struct rung_error *error)
{
    size_t count = survey->opening_count;
    if ((count & (count - 1)) == 0) {
        void *opening = reallocarray(survey->opening, 2 * count + 1, sizeof *survey->opening);
        if (!opening)
            return rung_input_no_memory(error);
        survey->opening = opening;
    }
    survey->opening[survey->opening_count++] = (struct rung_opening_flow){
        .order = {.created = flow->cycle, .bytes = flow->bytes, .destination = flow->destination},
        .position = survey->flows,
        .source = flow->source,
    };
    return true;
}

static int compare_opening_flows(const void *first, const void *second)
{
    const struct rung_opening_flow *one = first;
    const struct rung_opening_flow *other = second;
    if (one->source != other->source)
        return one->source < other->source ? -1 : 1;
    if (one->order.created != other->order.created)
        return one->order.created < other->order.created ? -1 : 1;
    return one->position < other->position ? -1 : 1;
}

static bool read_all(struct rung_survey *survey, struct rung_flows *flows, rung_cycle lead,
                     struct rung_error *error)
{
    rung_cycle latest = 0;
    enum rung_read status;
    for (struct rung_flow flow; (status = rung_flows_next(flows, &flow, error)) == RUNG_READ_OK;) {
        latest = rung_later(latest, flow.cycle);
        survey->disorder = rung_later(survey->disorder, latest - flow.cycle);
        if (flow.cycle < lead && !flow.signals_needed && !add_to_opening(survey, &flow, error))
            return false;
        survey->flows++;
    }
    survey->lines_skipped = rung_flows_lines_skipped(flows);
    if (survey->opening)
        qsort(survey->opening, survey->opening_count, sizeof *survey->opening,
              compare_opening_flows);
    return status == RUNG_READ_END;
}

static void destroy(void *data)
{
    struct rung_survey *survey = data;
    free(survey->opening);
    free(survey);
}

static void *build(const struct rung_topology *topology, const char *key, struct rung_error *error)
{
    uint32_t coordinator = (uint32_t)strtoul(key, NULL, 10);
    struct rung_peer endpoint = rung_first_endpoint(topology, coordinator);
    if (endpoint.unit == RUNG_NONE) {
        rung_topology_refuse(topology, coordinator, NULL, error, "bank0[0] has no endpoint");
        return NULL;
    }
    struct rung_survey *survey = calloc(1, sizeof *survey);
    if (!survey)
        return NULL;
    survey->network.nodes = rung_topology_units_of_type(topology, endpoint.unit);
    survey->network.clock_hz = rung_topology_clock_hz(topology);
    struct rung_flows *flows = rung_flows_open(rung_topology_text(topology, coordinator, "replay"),
                                               survey->network, error);
    bool is_read = flows && read_all(survey, flows, endpoint.latency, error);
    rung_flows_close(flows);
    if (is_read)
        return survey;
    destroy(survey);
    return NULL;
}

bool rung_survey_share(void *unit, const struct rung_survey **member, uint32_t coordinator)
{
    static const struct rung_shared shared = {build, destroy};
    char key[sizeof "4294967295"];
    snprintf(key, sizeof key, "%u", coordinator);
    return rung_share(unit, (void *)member, &shared, key);
}

size_t rung_survey_opening_of(const struct rung_survey *survey, uint32_t source)
{
    size_t first = 0;
    for (size_t end = survey->opening_count; first < end;) {
        size_t middle = (first + end) / 2;
        if (survey->opening[middle].source < source)
            first = middle + 1;
        else
            end = middle;
    }
    return first;
}
