/*
 * A cache's tag array and replacement state, with no notion of time or coherence. A *line* is an
 * address without its offset, and a *position* is set × ways + way. Zeros mean empty, so the host
 * backs only the used sets of a large array.
 */
#ifndef MODELS_MEM_TAGS_H
#define MODELS_MEM_TAGS_H

#include "coherence.h"

#include <rung/cache.h>

struct tags {
    uint64_t *tags; /* by position: the line plus one */
    uint64_t *ranks;
    uint32_t sets, ways;
    uint32_t banks; /* of which this array is one */
    bool is_hashed;
    bool is_masked; /* the set is simply the line's low bits */
    const struct rung_replacement *policy;
    uint64_t *policy_state;
    uint32_t *candidates; /* room for a set's ways */
    struct rung_random random;
};

extern const struct rung_replacement rung_lru;

/* The geometry and policy are set. `spare` positions follow the last set, for the caller's use. */
void rung_tags_init(void *unit, struct tags *tags, uint32_t spare);

/* Which of the first `count` of `tags->candidates` to evict; RUNG_NONE if the policy errs. */
uint32_t rung_tags_victim(struct tags *tags, uint32_t set, uint32_t count);

/* For a set in which no way is busy: an empty position, or else rung_tags_victim() of all. */
uint32_t rung_tags_choose(struct tags *tags, uint32_t set);

/* The format of a failure for a policy that errs, with its name. */
#define POLICY_HAS_ERRED "the replacement policy '%s' chose a way that is no candidate"

void rung_tags_insert(struct tags *tags, uint32_t position, uint64_t line,
                      const struct rung_access *cause);
void rung_tags_touch(struct tags *tags, uint32_t position, const struct rung_access *cause);

static inline uint32_t tags_set(const struct tags *tags, uint64_t line)
{
    if (tags->is_masked)
        return (uint32_t)line & (tags->sets - 1);
    return spread(line / tags->banks, tags->sets, tags->is_hashed);
}

/* With no branch on the tags, since the host cannot predict which way hits. */
static inline uint32_t tags_search(const struct tags *tags, uint32_t first, uint32_t count,
                                   uint64_t tag)
{
    uint32_t found = RUNG_NONE;
    for (uint32_t position = first; position < first + count; position++)
        found = tags->tags[position] == tag ? position : found;
    return found;
}

/* The line's position, or RUNG_NONE. */
static inline uint32_t tags_find(const struct tags *tags, uint64_t line)
{
    return tags_search(tags, tags_set(tags, line) * tags->ways, tags->ways, line + 1);
}

static inline void tags_touch(struct tags *tags, uint32_t position, const struct rung_access *cause)
{
    if (tags->policy == &rung_lru)
        tags->ranks[position] = ++*tags->policy_state;
    else
        rung_tags_touch(tags, position, cause);
}

#endif
