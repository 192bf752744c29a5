/*
 * All of branch prediction, with no notion of time: a predictor of directions, a branch target
 * buffer, a table of indirect targets by path, and a return stack. A stream holds only the correct
 * path, so each branch is predicted and learnt in one step.
 */
#ifndef MODELS_CPU_BRANCHES_H
#define MODELS_CPU_BRANCHES_H

#include "core.h"

#include <rung/predictor.h>
#include <rung/stream.h>

enum branch_verdict {
    BRANCH_FORESEEN,
    BRANCH_FOUND_IN_DECODE, /* the direction was right, but the BTB lacked the direct target */
    BRANCH_MISPREDICTED,
};

struct known_target {
    uint64_t branch, target; /* `branch` is its address plus one */
};

struct branch_unit {
    const struct rung_predictor *directions;
    uint64_t *state;
    struct known_target *targets, *targets_by_path;
    uint64_t *returns;
    uint64_t path; /* a hash of the latest taken branches */
    uint32_t top, btb_set_mask;

    const char *predictor;
    uint32_t predictor_bits, btb_entries, btb_ways, indirect_entries, return_stack;
    uint64_t count, mispredictions, btb_misses;
};

/* clang-format off */

/* For a unit with a `struct branch_unit branches` and a counter `instructions`. */
#define BRANCH_ROWS \
    CORE_TEXT("predictor", branches.predictor, "tage", \
              "bimodal, two_level, tage, or a plug-in's predictor"), \
    CORE_PARAM("predictor_bits", branches.predictor_bits, 13, "bits", \
               "Logarithm of the entries in its largest table", \
               .min = RUNG_PREDICTOR_BITS_MIN, .max = RUNG_PREDICTOR_BITS_MAX), \
    CORE_PARAM("btb_entries", branches.btb_entries, 4096, "branches", \
               "Of the branch target buffer", .min = 1, .max = 1 << 24), \
    CORE_PARAM("btb_ways", branches.btb_ways, 4, "ways", "Of the same", .min = 1, .max = 64), \
    CORE_PARAM("indirect_entries", branches.indirect_entries, 1024, "targets", \
               "Of indirect branches, kept by the path to them; may be 0", .max = 1 << 24), \
    CORE_PARAM("return_stack", branches.return_stack, 16, "addresses", "Depth of the return stack", \
               .min = 1, .max = 1 << 16), \
    CORE_COUNTER("branches", branches.count, "branches", "Of all kinds"), \
    CORE_COUNTER("mispredictions", branches.mispredictions, "branches", \
                 "With a wrong direction, or a wrong indirect target"), \
    CORE_COUNTER("btb_misses", branches.btb_misses, "branches", \
                 "Direct and rightly predicted as taken, but with no target until decode"), \
    RUNG_TRANSIENT(branches.directions)

/* clang-format on */

/* False if the topology is refused. */
bool rung_branches_init(void *unit, struct branch_unit *branches);

/* For a step whose block ends in a branch. */
enum branch_verdict rung_branches_judge(struct branch_unit *branches, const struct rung_step *step);

#endif
