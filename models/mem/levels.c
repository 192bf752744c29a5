/* Groups servers into levels: the banks of one cache, one bus, or some memories. */
#include "hierarchy.h"
#include "survey.h"

#include <stdlib.h>

struct level *rung_level_create(struct builder *builder, uint32_t servers)
{
    struct level *level = calloc(1, sizeof *level);
    if (!level)
        return NULL;
    level->next = builder->hierarchy->levels;
    builder->hierarchy->levels = level;
    level->wish.network = RUNG_NONE;
    level->servers = calloc(servers + 1, sizeof *level->servers);
    return level->servers ? level : NULL;
}

static enum server_kind kind_of(const struct rung_topology *topology, uint32_t unit)
{
    if (unit_is(topology, unit, "mem.cache"))
        return SERVED_BY_CACHE;
    return unit_is(topology, unit, "mem.bus") ? SERVED_BY_BUS : SERVED_BY_MEMORY;
}

static int by_unit(const void *one, const void *other)
{
    const struct tap *first = one, *second = other;
    return (first->unit > second->unit) - (first->unit < second->unit);
}

/* Each bank must be there once. `sorted` has room for all, and is zero. */
static bool place_banks(struct builder *builder, const struct level *level, uint32_t client,
                        struct tap *sorted)
{
    const struct rung_topology *topology = builder->topology;
    uint32_t first = level->servers[0].unit;
    uint32_t banks = (uint32_t)number_of(topology, first, "banks");
    for (uint32_t bank = 0; bank < banks; bank++)
        sorted[bank].unit = RUNG_NONE;
    for (uint32_t i = 0; i < level->server_count; i++) {
        uint32_t unit = level->servers[i].unit;
        uint32_t bank = (uint32_t)number_of(topology, unit, "bank");
        if (number_of(topology, unit, "banks") != banks ||
            number_of(topology, unit, "hashed") != level->is_hashed)
            return REFUSE(builder, unit, "banks",
                          "it serves %s together with %s, but they differ in 'banks' or 'hashed'",
                          path_of(builder, client), path_of(builder, first));
        if (bank >= banks)
            return REFUSE(builder, unit, "bank", "there is no bank %u, since 'banks' is %u", bank,
                          banks);
        if (sorted[bank].unit != RUNG_NONE)
            return REFUSE(builder, unit, "bank", "it and %s both serve %s as bank %u of %u",
                          path_of(builder, sorted[bank].unit), path_of(builder, client), bank,
                          banks);
        sorted[bank] = level->servers[i];
    }
    /* Neither interleaving nor the hash moves the first line of each bank. */
    for (uint32_t bank = 0; bank < banks; bank++) {
        if (sorted[bank].unit == RUNG_NONE)
            return REFUSE(builder, client, NULL,
                          "no bank serves address 0x%llx: it reaches %s, but not bank %u of %u",
                          (unsigned long long)(bank * number_of(topology, client, "line")),
                          path_of(builder, first), bank, banks);
    }
    return true;
}

static bool sort_banks(struct builder *builder, struct level *level, uint32_t client)
{
    uint32_t first = level->servers[0].unit;
    level->is_hashed = number_of(builder->topology, first, "hashed") != 0;
    struct tap *sorted =
        calloc((size_t)number_of(builder->topology, first, "banks"), sizeof *sorted);
    if (!sorted || !place_banks(builder, level, client, sorted)) {
        free(sorted);
        return false;
    }
    free(level->servers);
    level->servers = sorted;
    return true;
}

bool rung_level_arrange(struct builder *builder, struct level *level, uint32_t client)
{
    if (level->server_count > LEVEL_MEMBERS_MAX)
        return REFUSE(builder, client, NULL, "more than %d units lie below it", LEVEL_MEMBERS_MAX);
    qsort(level->servers, level->server_count, sizeof *level->servers, by_unit);
    uint32_t first = level->servers[0].unit;
    level->kind = kind_of(builder->topology, first);
    for (uint32_t i = 1; i < level->server_count; i++) {
        uint32_t unit = level->servers[i].unit;
        if (unit == level->servers[i - 1].unit)
            return REFUSE(builder, client, NULL, "it reaches %s twice", path_of(builder, unit));
        if (kind_of(builder->topology, unit) != level->kind || level->kind == SERVED_BY_BUS)
            return REFUSE(builder, client, "next",
                          "both %s and %s lie below it, where only the banks of one cache, one bus "
                          "or memories may%s",
                          path_of(builder, first), path_of(builder, unit),
                          level->wish.pattern ? "; say which with 'next'" : "");
    }
    level->line_size = (uint32_t)number_of(builder->topology, first, "line");
    level->is_hashed = true;
    return level->kind != SERVED_BY_CACHE || sort_banks(builder, level, client);
}

/* `*` stands for any one index, and a name without indices for all its elements. */
static bool matches(const char *pattern, const char *path)
{
    for (;; pattern++, path++) {
        pattern += strspn(pattern, " ");
        path += strspn(path, " ");
        if (*pattern == '*') {
            pattern++;
            path += strspn(path, "0123456789");
        } else if (*path == '[' && *pattern != '[') {
            path = strchr(path, ']') + 1;
        }
        if (*pattern != *path || !*path)
            return *pattern == *path;
    }
}

static bool matches_ending(const char *pattern, const char *path)
{
    while (!matches(pattern, path)) {
        path = strchr(path, '.');
        if (!path)
            return false;
        path++;
    }
    return true;
}

static bool is_wanted(const struct builder *builder, struct wish wish, uint32_t unit)
{
    if (*wish.pattern)
        return matches_ending(wish.pattern, path_of(builder, unit));
    return is_coherent(builder->topology, unit) != wish.wants_memory;
}

/* Counts the servers that are wanted, and notes them if `taps` is given. */
static uint32_t find_servers(const struct builder *builder, struct wish wish, struct tap *taps)
{
    const struct rung_topology *topology = builder->topology;
    uint32_t count = 0;
    for (uint32_t via = 0; via < builder->hierarchy->unit_count; via++) {
        if (!builder->hierarchy->members[via].level_at_down ||
            builder->hierarchy->members[via].network != wish.network)
            continue;
        for (uint32_t port = 0; port < rung_topology_port_count(topology, via, "down"); port++) {
            uint32_t unit = rung_topology_receiver(topology, via, "down", port).unit;
            if (unit == RUNG_NONE || !is_wanted(builder, wish, unit))
                continue;
            if (taps)
                taps[count] = (struct tap){unit, via, port};
            count++;
        }
    }
    return count;
}

static bool claim_servers(struct builder *builder, const struct level *level, uint32_t client)
{
    struct member *members = builder->hierarchy->members;
    for (uint32_t i = 0; i < level->server_count; i++) {
        struct tap tap = level->servers[i];
        const struct level *other = members[tap.via].level_at_down[tap.port];
        if (other)
            return REFUSE(builder, client, "next",
                          "'%s' takes in %s, which %s chose with '%s'; the clients of one level "
                          "must name it alike",
                          level->wish.pattern, path_of(builder, tap.unit),
                          path_of(builder, other->clients[0].unit), other->wish.pattern);
        members[tap.via].level_at_down[tap.port] = level;
        members[tap.unit].above = level;
    }
    return true;
}

/* Without a name, a client wants the network's caches, unless it is one of them. */
static struct wish wish_of(const struct builder *builder, struct tap tap)
{
    const struct member *members = builder->hierarchy->members;
    uint32_t above = rung_topology_sender(builder->topology, tap.unit, "up", 0).unit;
    struct wish wish = {
        .network = members[tap.via].network,
        .pattern = rung_topology_text(builder->topology, tap.unit, "next"),
    };
    wish.wants_memory = !*wish.pattern && above != RUNG_NONE && members[above].level_at_up &&
                        members[above].network == wish.network;
    return wish;
}

static struct level *level_on_network(struct builder *builder, struct tap tap)
{
    const struct wish wish = wish_of(builder, tap);
    const char *pattern = wish.pattern;
    for (struct level *level = builder->hierarchy->levels; level; level = level->next) {
        if (level->wish.network == wish.network && level->wish.wants_memory == wish.wants_memory &&
            strcmp(level->wish.pattern, pattern) == 0)
            return level;
    }
    struct wish granted = wish;
    if (find_servers(builder, wish, NULL) == 0)
        granted.wants_memory = true;
    uint32_t count = find_servers(builder, granted, NULL);
    if (count == 0) {
        REFUSE(builder, tap.unit, "next", "%s%s%s serves on the network of %s",
               *pattern ? "nothing called '" : "no memory", pattern, *pattern ? "'" : "",
               path_of(builder, tap.via));
        return NULL;
    }
    struct level *level = rung_level_create(builder, count);
    if (!level)
        return NULL;
    level->wish = wish;
    level->server_count = find_servers(builder, granted, level->servers);
    if (!rung_level_arrange(builder, level, tap.unit) || !claim_servers(builder, level, tap.unit))
        return NULL;
    return level;
}

bool rung_level_join(struct builder *builder, struct tap tap)
{
    struct level *level = level_on_network(builder, tap);
    if (!level)
        return false;
    if (level->client_count == LEVEL_MEMBERS_MAX)
        return REFUSE(builder, tap.unit, NULL, "more than %d units share the level below it",
                      LEVEL_MEMBERS_MAX);
    struct tap *clients = reallocarray(level->clients, level->client_count + 1, sizeof tap);
    if (!clients)
        return false;
    struct member *members = builder->hierarchy->members;
    members[tap.unit].below = level;
    members[tap.unit].client = level->client_count;
    members[tap.via].level_at_up[tap.port] = level;
    level->clients = clients;
    clients[level->client_count++] = tap;
    return true;
}
