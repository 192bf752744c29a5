/* A core's private caches, and how long each way through them takes: all read from the wiring. */
#ifndef MODELS_WEAVE_LAYOUT_H
#define MODELS_WEAVE_LAYOUT_H

#include <rung/setup.h>

/* The first two are also a core's *sides*. */
enum private_level {
    CODE,
    DATA,
    SECOND,
    LEVELS,
    SIDES = SECOND
};

/* In ticks of the core, from the issue of an access. A side's *last* cache is its outermost. */
struct side_timing {
    uint32_t first_hit, last_hit;
    uint32_t round_trip;  /* no more than a miss in the last cache takes */
    uint32_t wire;        /* each way between the core and that cache's stand-in */
    uint32_t lead, tail;  /* the rest of the way to that cache's port, and back */
    uint32_t probe_delay; /* the same for a probe */
    int32_t grace;        /* how long after a probe has come an access still gets there first */
    uint32_t mshrs;       /* of the first cache */
};

struct layout {
    uint32_t units[LEVELS]; /* RUNG_NONE where there is no such cache */
    struct side_timing sides[SIDES];
};

/* Refuses a core whose ports do not lead to caches of its own. */
bool rung_layout_find(struct layout *layout, const struct rung_topology *topology, uint32_t core,
                      struct rung_error *error);

/* The core's port for a level's statistics. */
static inline const char *tally_port(enum private_level level)
{
    static const char *const names[LEVELS] = {"code_tally", "data_tally", "second_tally"};
    return names[level];
}

static inline enum private_level last_level(const struct layout *layout, enum private_level side)
{
    return layout->units[SECOND] == RUNG_NONE ? side : SECOND;
}

#endif
