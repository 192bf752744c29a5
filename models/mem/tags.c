#include "tags.h"

#include "survey.h"

void rung_tags_init(void *unit, struct tags *tags, uint32_t spare)
{
    size_t positions = (size_t)tags->sets * tags->ways + spare;
    tags->is_masked = tags->banks == 1 && !tags->is_hashed && is_power_of_two(tags->sets);
    rung_array_init(unit, &tags->tags, positions);
    rung_array_init(unit, &tags->ranks, positions);
    rung_array_init(unit, &tags->policy_state, tags->policy->state_size / sizeof(uint64_t) + 1);
    rung_array_init(unit, &tags->candidates, tags->ways);
}

static struct rung_cache_set view_of(struct tags *tags, uint32_t set)
{
    return (struct rung_cache_set){
        .ranks = &tags->ranks[(size_t)set * tags->ways],
        .ways = tags->ways,
        .index = set,
        .state = tags->policy_state,
        .random = &tags->random,
    };
}

uint32_t rung_tags_victim(struct tags *tags, uint32_t set, uint32_t count)
{
    struct rung_cache_set view = view_of(tags, set);
    uint32_t way = tags->policy->victim(&view, tags->candidates, count);
    return way < tags->ways ? set * tags->ways + way : RUNG_NONE;
}

uint32_t rung_tags_choose(struct tags *tags, uint32_t set)
{
    uint32_t first = set * tags->ways;
    for (uint32_t way = 0; way < tags->ways; way++) {
        if (!tags->tags[first + way])
            return first + way;
        tags->candidates[way] = way;
    }
    return rung_tags_victim(tags, set, tags->ways);
}

void rung_tags_insert(struct tags *tags, uint32_t position, uint64_t line,
                      const struct rung_access *cause)
{
    struct rung_cache_set view = view_of(tags, position / tags->ways);
    tags->tags[position] = line + 1;
    if (tags->policy->insert)
        tags->policy->insert(&view, position % tags->ways, cause);
}

void rung_tags_touch(struct tags *tags, uint32_t position, const struct rung_access *cause)
{
    struct rung_cache_set view = view_of(tags, position / tags->ways);
    if (tags->policy->touch)
        tags->policy->touch(&view, position % tags->ways, cause);
}
