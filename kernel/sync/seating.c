#include "sync/seating.h"

#include "base/error.h"

#include <errno.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

/* The cores that the threads share out, neighbours next to each other. */
struct cores {
    hwloc_obj_t *list;
    uint32_t count;
    uint32_t cpus; /* hardware threads in all of them */
};

static uint32_t cpus_in(hwloc_obj_t object)
{
    return (uint32_t)hwloc_bitmap_weight(object->cpuset);
}

static hwloc_obj_t nth_cpu(hwloc_topology_t machine, hwloc_obj_t object, uint32_t index)
{
    return hwloc_get_obj_inside_cpuset_by_type(machine, object->cpuset, HWLOC_OBJ_PU, index);
}

/* The last-level cache above a CPU, or else its package, or else the machine. */
static hwloc_obj_t neighbourhood(hwloc_obj_t object)
{
    hwloc_obj_t cache = NULL;
    for (; object->parent && object->type != HWLOC_OBJ_PACKAGE; object = object->parent) {
        if (hwloc_obj_type_is_dcache(object->type) && object->attr->cache.depth > 2)
            cache = object;
    }
    return cache ? cache : object;
}

static void add_cores(struct cores *cores, hwloc_topology_t machine, hwloc_obj_t area)
{
    int depth = hwloc_get_type_or_below_depth(machine, HWLOC_OBJ_CORE);
    hwloc_obj_t core = NULL;
    while ((core = hwloc_get_next_obj_inside_cpuset_by_depth(machine, area->cpuset, depth, core))) {
        cores->list[cores->count++] = core;
        cores->cpus += cpus_in(core);
    }
}

/* Widens the area around `start`, one sibling at a time, until it has `wanted` cores. */
static void choose_cores(struct cores *cores, hwloc_topology_t machine, hwloc_obj_t start,
                         uint32_t wanted)
{
    hwloc_obj_t area = neighbourhood(start);
    add_cores(cores, machine, area);
    for (; area->parent; area = area->parent) {
        unsigned siblings = area->parent->arity;
        for (unsigned i = 1; i < siblings && cores->count < wanted; i++)
            add_cores(cores, machine, area->parent->children[(area->sibling_rank + i) % siblings]);
    }
}

/* Where part `index` begins when `total` things are cut into `parts` even parts. */
static uint32_t cut(uint32_t total, uint32_t parts, uint32_t index)
{
    return (uint32_t)((uint64_t)total * index / parts);
}

/* There is a core for each thread: each gets a run of cores, under one cache. */
static void share_cores(struct rung_seating *seating, const struct cores *cores)
{
    for (uint32_t i = 0; i < seating->count; i++) {
        struct rung_cpu_seat *seat = &seating->seats[i];
        uint32_t first = cut(cores->count, seating->count, i);
        for (uint32_t core = first; core < cut(cores->count, seating->count, i + 1); core++)
            hwloc_bitmap_or(seat->cpus, seat->cpus, cores->list[core]->cpuset);
        seat->home = nth_cpu(seating->machine, cores->list[first], 0);
        hwloc_bitmap_and(seat->cpus, seat->cpus, neighbourhood(seat->home)->cpuset);
    }
}

/* There is a hardware thread for each: every core gets one, and the rest are spread evenly. */
static void share_hardware_threads(struct rung_seating *seating, const struct cores *cores)
{
    uint32_t extra = seating->count - cores->count;
    uint32_t spare = cores->cpus - cores->count;
    uint32_t spare_passed = 0;
    struct rung_cpu_seat *seat = seating->seats;
    for (uint32_t core = 0; core < cores->count; core++) {
        uint32_t extra_passed = cut(extra, spare, spare_passed);
        spare_passed += cpus_in(cores->list[core]) - 1;
        uint32_t here = 1 + cut(extra, spare, spare_passed) - extra_passed;
        for (uint32_t i = 0; i < here; i++, seat++) {
            seat->home = nth_cpu(seating->machine, cores->list[core], i);
            hwloc_bitmap_copy(seat->cpus, seat->home->cpuset);
        }
    }
}

/* There are too few CPUs: each thread stays under one cache, where the system balances them. */
static void share_caches(struct rung_seating *seating, const struct cores *cores)
{
    for (uint32_t i = 0; i < seating->count; i++) {
        struct rung_cpu_seat *seat = &seating->seats[i];
        hwloc_obj_t core = cores->list[cut(cores->count, seating->count, i)];
        seat->home = nth_cpu(seating->machine, core, 0);
        hwloc_bitmap_copy(seat->cpus, neighbourhood(seat->home)->cpuset);
    }
}

/* Joins the seats from `first` to before `end` that have no leader yet, in small even groups. */
static void join_seats(struct rung_cpu_seat *seats, uint32_t first, uint32_t end)
{
    uint32_t unled = 0;
    for (uint32_t i = first; i < end; i++)
        unled += seats[i].leader == RUNG_NONE;
    while (unled > 1) {
        uint32_t groups = (unled + RUNG_GROUP_MAX - 1) / RUNG_GROUP_MAX;
        uint32_t group = 0;
        uint32_t passed = 0;
        uint32_t leader = first;
        for (uint32_t i = first; i < end; i++) {
            if (seats[i].leader != RUNG_NONE)
                continue;
            if (passed++ == cut(unled, groups, group)) {
                leader = i;
                group++;
            } else {
                seats[i].leader = leader;
            }
        }
        unled = groups;
    }
}

static hwloc_obj_t seat_ancestor(const struct rung_seating *seating, uint32_t seat, int depth)
{
    return hwloc_get_ancestor_obj_by_depth(seating->machine, depth, seating->seats[seat].home);
}

/* From the cores upwards, so that one arrival at most leaves each cache and each package. */
static void build_tree(struct rung_seating *seating)
{
    for (int depth = hwloc_topology_get_depth(seating->machine) - 1; depth >= 0; depth--) {
        uint32_t first = 0;
        for (uint32_t end = 1; end <= seating->count; end++) {
            if (end == seating->count ||
                seat_ancestor(seating, end, depth) != seat_ancestor(seating, first, depth)) {
                join_seats(seating->seats, first, end);
                first = end;
            }
        }
    }
}

static bool plan(struct rung_seating *seating, unsigned current)
{
    hwloc_topology_t machine = seating->machine;
    hwloc_obj_t root = hwloc_get_root_obj(machine);
    struct cores cores = {.list = calloc(cpus_in(root), sizeof(hwloc_obj_t))};
    if (!cores.list)
        return false;
    hwloc_obj_t start = hwloc_get_pu_obj_by_os_index(machine, current);
    choose_cores(&cores, machine, start ? start : nth_cpu(machine, root, 0), seating->count);
    if (seating->count <= cores.count)
        share_cores(seating, &cores);
    else if (seating->count <= cores.cpus)
        share_hardware_threads(seating, &cores);
    else
        share_caches(seating, &cores);
    free(cores.list);
    build_tree(seating);
    return true;
}

static bool allocate_sets(struct rung_seating *seating)
{
    for (uint32_t i = 0; i < seating->count; i++) {
        seating->seats[i] =
            (struct rung_cpu_seat){.cpus = hwloc_bitmap_alloc(), .leader = RUNG_NONE};
        if (!seating->seats[i].cpus)
            return false;
    }
    seating->borrowed = hwloc_bitmap_alloc();
    return seating->borrowed != NULL;
}

struct rung_seating *rung_seating_create_on(hwloc_topology_t machine, uint32_t count,
                                            unsigned current, struct rung_error *error)
{
    struct rung_seating *seating = calloc(1, sizeof *seating + count * sizeof seating->seats[0]);
    if (!seating) {
        hwloc_topology_destroy(machine);
        rung_error_no_memory(error);
        return NULL;
    }
    seating->machine = machine;
    seating->count = count;
    if (allocate_sets(seating) && plan(seating, current))
        return seating;
    rung_seating_destroy(seating);
    rung_error_no_memory(error);
    return NULL;
}

static void keep_allowed_cpus(hwloc_topology_t machine)
{
    hwloc_bitmap_t allowed = hwloc_bitmap_alloc();
    if (allowed && hwloc_get_cpubind(machine, allowed, HWLOC_CPUBIND_THREAD) == 0)
        hwloc_topology_restrict(machine, allowed, HWLOC_RESTRICT_FLAG_REMOVE_CPULESS);
    hwloc_bitmap_free(allowed);
}

struct rung_seating *rung_seating_create(uint32_t count, struct rung_error *error)
{
    hwloc_topology_t machine = NULL;
    if (hwloc_topology_init(&machine) != 0) {
        rung_error_no_memory(error);
        return NULL;
    }
    /* It visits every CPU, allowed or not, to learn what Linux already tells. */
    hwloc_topology_set_components(machine, HWLOC_TOPOLOGY_COMPONENTS_FLAG_BLACKLIST, "x86");
    if (hwloc_topology_load(machine) != 0) {
        rung_error_set(error, RUNG_ERROR_FAILED, "cannot discover the host's CPUs: %s",
                       strerror(errno));
        hwloc_topology_destroy(machine);
        return NULL;
    }
    keep_allowed_cpus(machine);
    return rung_seating_create_on(machine, count, (unsigned)sched_getcpu(), error);
}

void rung_seating_destroy(struct rung_seating *seating)
{
    if (!seating)
        return;
    for (uint32_t i = 0; i < seating->count; i++)
        hwloc_bitmap_free(seating->seats[i].cpus);
    hwloc_bitmap_free(seating->borrowed);
    hwloc_topology_destroy(seating->machine);
    free(seating);
}

void rung_seating_take(const struct rung_seating *seating, uint32_t seat)
{
    hwloc_set_cpubind(seating->machine, seating->seats[seat].cpus, HWLOC_CPUBIND_THREAD);
}

void rung_seating_borrow(struct rung_seating *seating)
{
    if (hwloc_get_cpubind(seating->machine, seating->borrowed, HWLOC_CPUBIND_THREAD) == 0 &&
        hwloc_bitmap_isincluded(seating->seats[0].cpus, seating->borrowed))
        rung_seating_take(seating, 0);
    else
        hwloc_bitmap_zero(seating->borrowed);
}

void rung_seating_give_back(struct rung_seating *seating)
{
    if (!hwloc_bitmap_iszero(seating->borrowed))
        hwloc_set_cpubind(seating->machine, seating->borrowed, HWLOC_CPUBIND_THREAD);
    hwloc_bitmap_zero(seating->borrowed);
}
