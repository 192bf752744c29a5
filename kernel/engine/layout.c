/* Lays a cluster out in one mapping. Its own worker does this, so the pages lie near that worker.
 */
#include "engine/calendar.h"
#include "engine/catalog.h"

#include <stdlib.h>
#include <sys/mman.h>

enum {
    CACHE_LINE = 64,
    HUGE_PAGE = 2 << 20,
    NEAR_CACHE_BYTES = 4 << 20, /* below this, prefetching costs more than it saves */
    CALENDAR_SIZE_MAX = 1 << 14,
};

/* What a spot can reach. */
#define MAPPING_BYTES_MAX (UINT64_C(8) * UINT32_MAX)

struct group_key {
    uint32_t type, period;
    uint32_t annex; /* bytes behind the unit's struct: short arrays, and single ports' outlets */
};

/* What a cluster needs, counted before it is mapped. */
struct survey {
    struct rung_plan *plan;
    const uint32_t *members;
    uint32_t member_count;
    uint32_t *group_of; /* by member */
    struct group_key *keys;
    struct rung_group *groups;
    uint32_t group_count;
    uint32_t words, mark_shift, inlets, neighbours;
    uint64_t array_outlets, ring_words;
    uint64_t mail_words; /* if every link were full */
    uint32_t piece_words_max;
    uint32_t calendar_size;
};

static uint64_t round_to(uint64_t value, uint64_t multiple)
{
    return (value + multiple - 1) / multiple * multiple;
}

/* Returns the port's anchor. */
static uint32_t survey_input(struct survey *survey, struct rung_netlist_port port)
{
    const struct rung_plan *plan = survey->plan;
    uint32_t rings = 0;
    for (uint32_t i = 0; i < port.count && port.count <= RUNG_SHORT_ARRAY_MAX; i++) {
        const struct rung_route *route = rung_plan_route(plan, port.first + i);
        if (!route->is_ring)
            continue;
        plan->ring_of[plan->topology->wires[port.first + i]] = (uint32_t)survey->ring_words;
        survey->ring_words += (uint64_t)route->capacity * route->words;
        rings++;
    }
    if (rings == port.count)
        return 0;
    /* An array that straddles words of the ready bitmap costs more to walk. */
    if (survey->inlets % 64 + port.count > 64)
        survey->inlets = (uint32_t)round_to(survey->inlets, 64);
    survey->inlets += port.count;
    return survey->inlets - port.count;
}

static uint32_t outlet_bytes(const struct rung_plan *plan, struct rung_netlist_port port)
{
    uint32_t outlets = 0;
    for (uint32_t i = 0; i < port.count; i++)
        outlets += !rung_plan_route(plan, port.first + i)->is_ring;
    return outlets * (uint32_t)sizeof(struct rung_outlet);
}

static struct group_key survey_unit(struct survey *survey, uint32_t unit)
{
    const struct rung_plan *plan = survey->plan;
    const struct rung_netlist_unit *entry = &plan->topology->units[unit];
    const struct rung_type *type = rung_plan_type(plan, unit);
    struct group_key key = {entry->type, entry->period, 0};
    for (uint32_t row = 0; row < type->row_count; row++) {
        enum rung_row_kind kind = type->rows[row].kind;
        if (kind != RUNG_ROW_INPUT && kind != RUNG_ROW_OUTPUT)
            continue;
        struct rung_netlist_port port = rung_netlist_port(plan->topology, unit, row);
        bool has_singles = rung_plan_has_singles(plan, unit, row);
        if (has_singles && type->rows[row].is_array)
            key.annex += port.count * (uint32_t)sizeof(struct rung_port);
        if (kind == RUNG_ROW_INPUT)
            *rung_plan_anchor(plan, unit, row) = survey_input(survey, port);
        else if (has_singles)
            key.annex += outlet_bytes(plan, port);
        else
            survey->array_outlets += port.count;
    }
    return key;
}

static void survey_mail(struct survey *survey, uint32_t cluster)
{
    const struct rung_plan *plan = survey->plan;
    uint64_t longest_wait = 1;
    survey->piece_words_max = RUNG_PAGE_WORDS;
    for (const struct rung_route *route = plan->routes + 1;
         route < plan->routes + plan->route_count; route++) {
        if (route->is_ring || (route->forth.cluster != cluster && route->back.cluster != cluster))
            continue;
        /* Generous: a slot is a letter or a credit, with an entry, a reminder and some padding. */
        uint64_t slot_words = rung_piece_words(route->words) + 2 * RUNG_LINE_WORDS;
        survey->mail_words += (uint64_t)route->link_count * route->capacity * slot_words;
        uint64_t wait = (uint64_t)route->latency + route->forth.period + route->back.period;
        longest_wait = wait > longest_wait ? wait : longest_wait;
        if (route->words > survey->piece_words_max)
            survey->piece_words_max = route->words;
    }
    survey->calendar_size = 8;
    while (survey->calendar_size < longest_wait && survey->calendar_size < CALENDAR_SIZE_MAX)
        survey->calendar_size *= 2;
    survey->mail_words +=
        RUNG_TRAY_KINDS * ((uint64_t)survey->calendar_size + 2) * 2 * RUNG_PAGE_WORDS;
    for (uint32_t i = 0; i < plan->channel_count; i++)
        survey->neighbours +=
            plan->channels[i].from == cluster && plan->channels[i].to < plan->cluster_count;
}

static void size_groups(struct survey *survey)
{
    for (uint32_t i = 0; i < survey->member_count; i++)
        survey->groups[survey->group_of[i]].count++;
    for (uint32_t i = 0; i < survey->group_count; i++) {
        struct rung_group *group = &survey->groups[i];
        struct group_key key = survey->keys[i];
        group->type = survey->plan->topology->types[key.type].type;
        group->period = key.period;
        size_t bytes = round_to(group->type->size, 8) + key.annex;
        group->stride = round_to(bytes + sizeof(struct rung_cluster *), group->type->alignment);
        group->first_local = survey->words * 64;
        survey->words += (group->count + 63) / 64;
    }
    while (survey->words > 64U << survey->mark_shift)
        survey->mark_shift++;
    survey->words = (uint32_t)round_to(survey->words, 1U << survey->mark_shift);
}

static bool survey_units(struct survey *survey)
{
    survey->group_of = calloc((size_t)survey->member_count + 1, sizeof *survey->group_of);
    struct rung_catalog keys = {.key_size = sizeof(struct group_key)};
    bool done = survey->group_of;
    for (uint32_t i = 0; done && i < survey->member_count; i++) {
        struct group_key key = survey_unit(survey, survey->members[i]);
        survey->group_of[i] = rung_catalog_add(&keys, &key);
        done = survey->group_of[i] != RUNG_NONE;
    }
    survey->group_count = keys.count;
    survey->keys = rung_catalog_release(&keys);
    survey->groups = calloc((size_t)survey->group_count + 1, sizeof *survey->groups);
    if (!done || !survey->groups)
        return false;
    size_groups(survey);
    return true;
}

/* Hands out a mapping piece by piece. Without a mapping, it only adds up the pieces. */
struct carver {
    char *base;
    uint64_t used;
};

static void *carve_aligned(struct carver *carver, uint64_t bytes, uint64_t alignment)
{
    uint64_t start = round_to(carver->used, alignment);
    carver->used = start + bytes;
    return carver->base ? carver->base + start : NULL;
}

static void *carve(struct carver *carver, uint64_t count, size_t size)
{
    return carve_aligned(carver, count * size, CACHE_LINE);
}

static void carve_tables(struct carver *carver, const struct survey *survey,
                         struct rung_cluster *cluster)
{
    uint64_t words = survey->words;
    cluster->words = carve(carver, words, sizeof *cluster->words);
    cluster->marked_words = carve(carver, words, sizeof(uint32_t));
    cluster->heap.size_count = survey->piece_words_max + 1;
    cluster->heap.spares = carve(carver, cluster->heap.size_count, sizeof(struct rung_spares));
    cluster->calendar.buckets = carve(carver, survey->calendar_size, sizeof(struct rung_bucket));
    cluster->calendar.marked = carve(carver, survey->calendar_size, sizeof(bool));
    cluster->incoming = carve(carver, survey->neighbours, sizeof(uint32_t));
    cluster->outgoing = carve(carver, survey->neighbours, sizeof(uint32_t));
    struct rung_awake *wheel = carve(carver, words * RUNG_WHEEL_TURNS, sizeof *wheel);
    for (size_t turn = 0; wheel && turn < RUNG_WHEEL_TURNS; turn++)
        cluster->core.turns[turn] = wheel + turn * words;
    cluster->unit_of_local = carve(carver, words * 64, sizeof(uint32_t));
    cluster->timers.earliest = carve(carver, words * 64, sizeof(rung_cycle));
    cluster->taken = carve(carver, survey->inlets, sizeof(uint16_t));
}

/* What every cycle walks through. */
static void carve_model(struct carver *carver, const struct survey *survey,
                        struct rung_cluster *cluster)
{
    uint64_t start = carver->used;
    cluster->core.ready = carve(carver, survey->inlets / 64 + 1, sizeof(uint64_t));
    cluster->core.newest = carve(carver, survey->inlets, sizeof(uint32_t));
    for (uint32_t i = 0; i < survey->group_count; i++) {
        struct rung_group *group = &survey->groups[i];
        uint32_t alignment = group->type->alignment;
        carve_aligned(carver, sizeof(struct rung_cluster *), 8);
        group->states = carve_aligned(carver, group->count * group->stride,
                                      alignment > CACHE_LINE ? alignment : CACHE_LINE);
    }
    cluster->array_outlets = carve(carver, survey->array_outlets, sizeof(struct rung_outlet));
    cluster->rings = carve(carver, survey->ring_words, sizeof(uint64_t));
    cluster->prefetches =
        (carver->used - start) * survey->plan->clusters_per_worker > NEAR_CACHE_BYTES;
}

static uint64_t carve_cluster(void *base, const struct survey *survey, struct rung_cluster *cluster)
{
    struct carver carver = {base, sizeof *cluster};
    carve_tables(&carver, survey, cluster);
    carve_model(&carver, survey, cluster);
    return round_to(carver.used, CACHE_LINE);
}

/* The heap is reserved for the worst case, but only the pages that it touches take memory. */
static struct rung_cluster *map_cluster(const struct survey *survey, struct rung_error *error)
{
    struct rung_cluster dry_run = {0};
    uint64_t fixed = carve_cluster(NULL, survey, &dry_run);
    if (fixed > MAPPING_BYTES_MAX - HUGE_PAGE || survey->words > RUNG_BELL_UNITS_MAX / 64) {
        rung_error_set(error, RUNG_ERROR_FAILED,
                       "one worker's share of the model passes 32 GiB or a million kinds of unit; "
                       "use more threads");
        return NULL;
    }
    uint64_t bytes = fixed + survey->mail_words * 8;
    bytes = bytes < MAPPING_BYTES_MAX ? bytes : MAPPING_BYTES_MAX;
    void *base = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (base == MAP_FAILED) {
        rung_error_no_memory(error);
        return NULL;
    }
    if (fixed * survey->plan->clusters_per_worker > HUGE_PAGE)
        (void)madvise(base, bytes, MADV_HUGEPAGE);
    struct rung_cluster *cluster = base;
    carve_cluster(base, survey, cluster);
    cluster->mapped_bytes = bytes;
    cluster->heap.top = fixed / 8;
    cluster->heap.end = bytes / 8;
    return cluster;
}

static void seat_members(struct rung_cluster *cluster, const struct survey *survey)
{
    for (uint32_t i = 0; i < cluster->group_count; i++)
        cluster->groups[i].count = 0;
    for (uint32_t i = 0; i < survey->member_count; i++) {
        uint32_t unit = survey->members[i];
        struct rung_group *group = &cluster->groups[survey->group_of[i]];
        char *state = group->states + group->count * group->stride;
        uint32_t local = group->first_local + group->count++;
        struct rung_word *word = &cluster->words[local / 64];
        if (!word->group)
            *word = (struct rung_word){.batch = {&cluster->core, state, group->stride, 0, local},
                                       .run = rung_plan_type(survey->plan, unit)->run,
                                       .group = group};
        word->present |= UINT64_C(1) << local % 64;
        cluster->unit_of_local[local] = unit;
        survey->plan->seats[unit].local = local;
        survey->plan->states[unit] = state;
        /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): only the dry run carves NULL */
        ((struct rung_cluster **)(void *)state)[-1] = cluster;
    }
}

/* Those on this rank. The exchange serves the channels to and from other ranks. */
static void list_neighbours(struct rung_cluster *cluster, uint32_t number)
{
    const struct rung_plan *plan = cluster->plan;
    uint32_t incoming = 0;
    for (uint32_t i = 0; i < plan->channel_count; i++) {
        struct rung_channel_ends ends = plan->channels[i];
        if (ends.from == number && ends.to < plan->cluster_count)
            cluster->outgoing[cluster->neighbour_count++] = i;
        if (ends.to == number && ends.from < plan->cluster_count)
            cluster->incoming[incoming++] = i;
    }
}

struct rung_cluster *rung_cluster_create(struct rung_plan *plan, uint32_t number,
                                         struct rung_error *error)
{
    struct survey survey = {
        .plan = plan,
        .members = plan->members + plan->first_member[number],
        .member_count = plan->first_member[number + 1] - plan->first_member[number],
        .inlets = 1,
    };
    survey_mail(&survey, number);
    struct rung_cluster *cluster = NULL;
    if (survey_units(&survey))
        cluster = map_cluster(&survey, error);
    else
        rung_error_no_memory(error);
    if (cluster) {
        cluster->plan = plan;
        cluster->routes = plan->routes;
        cluster->core.mark_shift = survey.mark_shift;
        cluster->core.is_logging = plan->observer && plan->observer->taps_logs;
        cluster->calendar.size = survey.calendar_size;
        cluster->groups = survey.groups;
        cluster->group_count = survey.group_count;
        cluster->open_slot.stamp = RUNG_SLOT_EMPTY;
        cluster->requests.stop_at = RUNG_IDLE;
        seat_members(cluster, &survey);
        list_neighbours(cluster, number);
    } else {
        free(survey.groups);
    }
    free(survey.group_of);
    free(survey.keys);
    return cluster;
}

void rung_cluster_destroy(struct rung_cluster *cluster)
{
    if (!cluster)
        return;
    rung_heap_finish(&cluster->heap);
    for (size_t i = 0; i < RUNG_EXPECTATION_CYCLES; i++)
        free(cluster->expectations[i].spots);
    free(cluster->holdings);
    free(cluster->journal.records);
    free(cluster->requests.resets);
    free(cluster->timers.heap);
    free(cluster->groups);
    (void)munmap(cluster, cluster->mapped_bytes);
}
