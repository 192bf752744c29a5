/* Finds what a run that has come to rest still holds, and says who waits for whom. */
#include "engine/inspect.h"
#include "engine/simulation.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    LINES_MAX = 20
};

struct search {
    const struct rung_plan *plan;
    FILE *text;
    uint32_t *blocked_on; /* by unit: one of its full outputs' links, or RUNG_NONE */
    bool *is_told;        /* by link */
    uint32_t lines;       /* of the current list, shown or not */
};

static void print_end(const struct search *search, struct rung_netlist_end end)
{
    const struct rung_row *row = &rung_plan_type(search->plan, end.unit)->rows[end.row];
    (void)fprintf(search->text, "%s.%s", search->plan->topology->units[end.unit].path, row->name);
    if (row->is_array)
        (void)fprintf(search->text, "[%u]", end.index);
}

/* Counts a line of a list, and says whether to show it. */
static bool begin_line(struct search *search, const char *heading)
{
    if (search->lines++ == 0)
        (void)fprintf(search->text, "%s:\n", heading);
    return search->lines <= LINES_MAX;
}

static void end_list(struct search *search)
{
    if (search->lines > LINES_MAX)
        (void)fprintf(search->text, "  and %u more\n", search->lines - LINES_MAX);
    search->lines = 0;
}

static uint32_t untaken(const struct rung_plan *plan, uint32_t link)
{
    struct rung_netlist_end to = plan->topology->links[link].to;
    uint32_t count = rung_link_backlog(plan, link);
    return count && !rung_plan_type(plan, to.unit)->rows[to.row].leftovers ? count : 0;
}

static bool is_full(const struct rung_plan *plan, uint32_t link, uint32_t count)
{
    return count == plan->routes[plan->route_of[link]].capacity;
}

static void tell_link(struct search *search, uint32_t link, const char *heading)
{
    search->is_told[link] = true;
    if (!begin_line(search, heading))
        return;
    const struct rung_netlist_link *ends = &search->plan->topology->links[link];
    uint32_t count = untaken(search->plan, link);
    bool full = is_full(search->plan, link, count);
    (void)fputs("  ", search->text);
    print_end(search, ends->from);
    (void)fputs(full ? " is full and waits for " : " has sent to ", search->text);
    print_end(search, ends->to);
    (void)fprintf(search->text, ", where %u %s untaken\n", count,
                  count == 1 ? "message lies" : "messages lie");
}

static uint32_t awaited_unit(const struct search *search, uint32_t unit)
{
    return search->plan->topology->links[search->blocked_on[unit]].to.unit;
}

/* Follows full outputs, forgetting each walk that leads nowhere. Returns a unit on a circle. */
static uint32_t find_circle(const struct search *search, uint32_t *walk_of)
{
    for (uint32_t start = 0; start < search->plan->topology->unit_count; start++) {
        uint32_t unit = start;
        while (!walk_of[unit] && search->blocked_on[unit] != RUNG_NONE) {
            walk_of[unit] = start + 1;
            unit = awaited_unit(search, unit);
        }
        if (walk_of[unit] == start + 1)
            return unit;
    }
    return RUNG_NONE;
}

static void tell_links(struct search *search, uint32_t *scratch)
{
    const struct rung_topology *topology = search->plan->topology;
    for (uint32_t unit = 0; unit < topology->unit_count; unit++)
        search->blocked_on[unit] = RUNG_NONE;
    for (uint32_t link = topology->link_count; link-- > 0;) {
        if (is_full(search->plan, link, untaken(search->plan, link)))
            search->blocked_on[topology->links[link].from.unit] = link;
    }
    for (uint32_t unit = find_circle(search, scratch);
         unit != RUNG_NONE && !search->is_told[search->blocked_on[unit]];
         unit = awaited_unit(search, unit))
        tell_link(search, search->blocked_on[unit], "A circle of waiting units");
    end_list(search);
    for (uint32_t link = 0; link < topology->link_count; link++) {
        if (!search->is_told[link] && untaken(search->plan, link))
            tell_link(search, link, "Messages that nobody takes");
    }
    end_list(search);
}

static bool tell_links_if_any(struct search *search)
{
    const struct rung_topology *topology = search->plan->topology;
    uint32_t link = 0;
    while (link < topology->link_count && !untaken(search->plan, link))
        link++;
    if (link == topology->link_count)
        return true;
    search->blocked_on = calloc(topology->unit_count, sizeof *search->blocked_on);
    search->is_told = calloc(topology->link_count, sizeof *search->is_told);
    uint32_t *scratch = calloc(topology->unit_count, sizeof *scratch);
    bool has_memory = search->blocked_on && search->is_told && scratch;
    if (has_memory)
        tell_links(search, scratch);
    free(search->blocked_on);
    free(search->is_told);
    free(scratch);
    return has_memory;
}

static void tell_outstanding(struct search *search)
{
    const struct rung_plan *plan = search->plan;
    const struct rung_type *type = NULL;
    const struct rung_row *hook = NULL;
    for (uint32_t unit = 0; unit < plan->topology->unit_count; unit++) {
        if (type != rung_plan_type(plan, unit)) {
            type = rung_plan_type(plan, unit);
            hook = rung_type_hook(type, RUNG_HOOK_OUTSTANDING);
        }
        if (!hook)
            continue;
        char text[RUNG_OUTSTANDING_TEXT] = "";
        struct rung_cluster *cluster = rung_cluster_of(plan->states[unit]);
        cluster->outstanding = text;
        rung_unit_call_hook(type, hook, plan->states[unit]);
        cluster->outstanding = NULL;
        if (text[0] && begin_line(search, "Work that units still hold"))
            (void)fprintf(search->text, "  %s: %s\n", plan->topology->units[unit].path, text);
    }
    end_list(search);
}

bool rung_deadlock_find(const struct rung_plan *plan, char **report)
{
    size_t length = 0;
    struct search search = {plan, open_memstream(report, &length), NULL, NULL, 0};
    if (!search.text)
        return false;
    bool done = tell_links_if_any(&search);
    tell_outstanding(&search);
    done = fclose(search.text) == 0 && done;
    if (!done || length == 0) {
        free(*report);
        *report = NULL;
    }
    return done;
}
