/* Where a walk goes before and after the part that is wanted. */
#include "input/input.h"
#include "walk.h"

#include <inttypes.h>

static enum rung_walk_end seek_region(struct rung_walk *walk, const struct rung_visitor *visitor,
                                      struct rung_error *error)
{
    enum rung_walk_end end = rung_walk_on(walk, UINT64_MAX, RUNG_EVENT_BEGIN, visitor, error);
    walk->is_in_region = end == RUNG_WALK_MARKED;
    walk->before_region = walk->instructions;
    if (end != RUNG_WALK_FINISHED)
        return end;
    rung_input_fail(error,
                    "the program ended after %" PRIu64
                    " instructions, and began no region of interest; "
                    "mark one with rung_roi_begin(), or leave out --roi",
                    walk->instructions);
    return RUNG_WALK_FAILED;
}

enum rung_walk_end rung_walk_skip(struct rung_walk *walk, bool to_region, uint64_t instructions,
                                  const struct rung_visitor *visitor, struct rung_error *error)
{
    struct rung_visitor blind = {NULL, visitor->is_interrupted, visitor->context};
    enum rung_walk_end end = RUNG_WALK_MARKED;
    if (to_region && !walk->is_in_region)
        end = seek_region(walk, &blind, error);
    if (end != RUNG_WALK_MARKED)
        return end;
    uint64_t done = rung_earlier(walk->instructions - walk->before_region, instructions);
    end = rung_walk_on(walk, instructions - done, to_region ? RUNG_EVENT_END : RUNG_EVENT_EXIT,
                       &blind, error);
    if (end != RUNG_WALK_FINISHED && end != RUNG_WALK_MARKED)
        return end;
    rung_input_fail(
        error, "the %s ended after %" PRIu64 " instructions, within the fast-forward of %" PRIu64,
        to_region ? "region" : "program", walk->instructions - walk->before_region, instructions);
    return RUNG_WALK_FAILED;
}

enum rung_walk_end rung_walk_finish(struct rung_walk *walk, const struct rung_visitor *visitor,
                                    struct rung_error *error)
{
    struct rung_visitor blind = {NULL, visitor->is_interrupted, visitor->context};
    return rung_walk_on(walk, UINT64_MAX, RUNG_EVENT_EXIT, &blind, error);
}
