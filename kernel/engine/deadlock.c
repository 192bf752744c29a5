/* Finds what a run that has come to rest still holds, and says who waits for whom. */
#include "engine/inspect.h"
#include "engine/simulation.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LINES_MAX = 20
};

struct untaken {
    uint32_t link, count;
};

/* The first units that hold work, in order, and how many do. */
struct holders {
    uint32_t count;
    struct holder {
        uint32_t unit;
        char text[RUNG_OUTSTANDING_TEXT];
    } first[LINES_MAX];
};

struct search {
    const struct rung_plan *plan;
    bool has_memory;

    /* From all ranks */
    uint32_t *untaken; /* by link; NULL if there are none */
    struct holders holders;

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
    uint32_t count = search->untaken[link];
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
        if (is_full(search->plan, link, search->untaken[link]))
            search->blocked_on[topology->links[link].from.unit] = link;
    }
    for (uint32_t unit = find_circle(search, scratch);
         unit != RUNG_NONE && !search->is_told[search->blocked_on[unit]];
         unit = awaited_unit(search, unit))
        tell_link(search, search->blocked_on[unit], "A circle of waiting units");
    end_list(search);
    for (uint32_t link = 0; link < topology->link_count; link++) {
        if (!search->is_told[link] && search->untaken[link])
            tell_link(search, link, "Messages that nobody takes");
    }
    end_list(search);
}

static bool tell_links_if_any(struct search *search)
{
    const struct rung_topology *topology = search->plan->topology;
    if (!search->untaken)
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

static void tell_holders(struct search *search)
{
    const struct holders *holders = &search->holders;
    for (uint32_t i = 0; i < holders->count; i++) {
        if (begin_line(search, "Work that units still hold"))
            (void)fprintf(search->text, "  %s: %s\n",
                          search->plan->topology->units[holders->first[i].unit].path,
                          holders->first[i].text);
    }
    end_list(search);
}

static void take_untaken(void *context, uint32_t rank, const void *bytes, size_t size)
{
    (void)rank;
    struct search *search = context;
    if (size && !search->untaken) {
        search->untaken = calloc(search->plan->topology->link_count, sizeof *search->untaken);
        search->has_memory &= search->untaken != NULL;
    }
    const struct untaken *list = bytes;
    for (size_t i = 0; search->untaken && i < size / sizeof *list; i++)
        search->untaken[list[i].link] = list[i].count;
}

static void find_untaken(struct search *search)
{
    const struct rung_plan *plan = search->plan;
    char *bytes = NULL;
    size_t size = 0;
    FILE *list = open_memstream(&bytes, &size);
    for (uint32_t link = 0; list && link < plan->topology->link_count; link++) {
        rung_netlist_pass(plan->topology, link);
        struct rung_netlist_end to = plan->topology->links[link].to;
        struct untaken found = {link,
                                rung_plan_holds(plan, to.unit) ? rung_link_backlog(plan, link) : 0};
        if (found.count && !rung_plan_type(plan, to.unit)->rows[to.row].leftovers)
            search->has_memory &= fwrite(&found, sizeof found, 1, list) == 1;
    }
    search->has_memory &= list && fclose(list) == 0;
    rung_ranks_gather_everywhere(plan->ranks, bytes, search->has_memory ? size : 0, take_untaken,
                                 search);
    free(bytes);
}

static uint32_t shown(uint32_t count)
{
    return count < LINES_MAX ? count : LINES_MAX;
}

static void add_holder(struct holders *holders, const struct holder *holder)
{
    uint32_t place = shown(holders->count++);
    for (; place > 0 && holders->first[place - 1].unit > holder->unit; place--) {
        if (place < LINES_MAX)
            holders->first[place] = holders->first[place - 1];
    }
    if (place < LINES_MAX)
        holders->first[place] = *holder;
}

static void take_holders(void *context, uint32_t rank, const void *bytes, size_t size)
{
    (void)rank;
    (void)size;
    struct holders *all = context;
    const struct holders *part = bytes;
    for (uint32_t i = 0; i < shown(part->count); i++)
        add_holder(all, &part->first[i]);
    all->count += part->count - shown(part->count);
}

static void find_holders(struct search *search)
{
    const struct rung_plan *plan = search->plan;
    const struct rung_type *type = NULL;
    const struct rung_row *hook = NULL;
    struct holders own = {0};
    for (uint32_t unit = 0; unit < plan->topology->unit_count; unit++) {
        rung_netlist_pass(plan->topology, unit);
        if (type != rung_plan_type(plan, unit)) {
            type = rung_plan_type(plan, unit);
            hook = rung_type_hook(type, RUNG_HOOK_OUTSTANDING);
        }
        if (!hook || !rung_plan_holds(plan, unit))
            continue;
        struct holder holder = {unit, ""};
        struct rung_cluster *cluster = rung_cluster_of(plan->states[unit]);
        cluster->outstanding = holder.text;
        rung_unit_call_hook(type, hook, plan->states[unit]);
        cluster->outstanding = NULL;
        if (holder.text[0])
            add_holder(&own, &holder);
    }
    rung_ranks_gather_everywhere(plan->ranks, &own, sizeof own, take_holders, &search->holders);
}

static bool write_report(struct search *search, char **report)
{
    size_t length = 0;
    search->text = open_memstream(report, &length);
    if (!search->text)
        return false;
    bool done = tell_links_if_any(search);
    tell_holders(search);
    done = fclose(search->text) == 0 && done;
    if (!done || length == 0) {
        free(*report);
        *report = NULL;
    }
    return done;
}

bool rung_deadlock_find(const struct rung_plan *plan, char **report, struct rung_error *error)
{
    struct search search = {.plan = plan, .has_memory = true};
    find_untaken(&search);
    find_holders(&search);
    bool done = (search.has_memory && write_report(&search, report)) || rung_error_no_memory(error);
    free(search.untaken);
    return rung_ranks_agree(plan->ranks, done, error);
}
