#include "branches.h"

#include "counter.h"
#include "lookaside.h"

/* The path forgets a taken branch after 64 / PATH_SHIFT more. */
enum {
    PATH_SHIFT = 8
};

static bool choose_predictor(void *unit, struct branch_unit *branches)
{
    const struct rung_predictor *predictor =
        rung_extension_for(unit, "predictor", RUNG_PREDICTOR, sizeof *predictor);
    if (!predictor)
        return false;
    if (!predictor->state_size || !predictor->predict || !predictor->train) {
        rung_refuse(unit, "predictor", "'%s' needs all of 'state_size', 'predict' and 'train'",
                    branches->predictor);
        return false;
    }
    branches->directions = predictor;
    return true;
}

bool rung_branches_init(void *unit, struct branch_unit *branches)
{
    if (!choose_predictor(unit, branches) ||
        !rung_check_sets(unit, "btb_entries", branches->btb_entries, branches->btb_ways))
        return false;
    size_t size = branches->directions->state_size(branches->predictor_bits);
    rung_array_init(unit, &branches->state, size / sizeof(uint64_t) + 1);
    rung_array_init(unit, &branches->targets, branches->btb_entries);
    rung_array_init(unit, &branches->targets_by_path, branches->indirect_entries + 1);
    rung_array_init(unit, &branches->returns, branches->return_stack);
    branches->btb_set_mask = branches->btb_entries / branches->btb_ways - 1;
    return true;
}

/* Returns whether the BTB had this target. Afterwards it does, as the first of its set. */
static bool recall_target(struct branch_unit *branches, struct known_target wanted)
{
    struct known_target *set =
        branches->targets +
        (branch_key(wanted.branch) & branches->btb_set_mask) * branches->btb_ways;
    struct known_target moving = wanted;
    for (uint32_t way = 0; way < branches->btb_ways; way++) {
        struct known_target found = set[way];
        set[way] = moving;
        if (found.branch == wanted.branch)
            return found.target == wanted.target;
        moving = found;
    }
    return false;
}

/* Only branches that the BTB gets wrong take room in the table by path. */
static bool recall_indirect_target(struct branch_unit *branches, struct known_target wanted)
{
    bool is_right = recall_target(branches, wanted);
    if (branches->indirect_entries == 0)
        return is_right;
    uint64_t key = rung_mix(branches->path ^ wanted.branch);
    struct known_target *entry =
        &branches->targets_by_path[rung_scale(key, branches->indirect_entries)];
    if (entry->branch == key)
        is_right = entry->target == wanted.target;
    if (!is_right)
        *entry = (struct known_target){key, wanted.target};
    return is_right;
}

/* The stack is a circle, so that deep recursion overwrites its oldest entries. */
static void push_return(struct branch_unit *branches, uint64_t address)
{
    branches->top = branches->top + 1 == branches->return_stack ? 0 : branches->top + 1;
    branches->returns[branches->top] = address;
}

static uint64_t pop_return(struct branch_unit *branches)
{
    uint64_t address = branches->returns[branches->top];
    branches->top = (branches->top ? branches->top : branches->return_stack) - 1;
    return address;
}

static enum branch_verdict judge_target(struct branch_unit *branches, const struct rung_step *step,
                                        uint64_t address)
{
    const struct rung_block *block = step->block;
    struct known_target wanted = {address + 1, rung_step_target(step)};
    enum branch_verdict verdict;
    if (!rung_block_is_indirect(block))
        verdict = recall_target(branches, wanted) ? BRANCH_FORESEEN : BRANCH_FOUND_IN_DECODE;
    else if (block->branch == RUNG_BRANCH_RETURN)
        verdict = pop_return(branches) == wanted.target ? BRANCH_FORESEEN : BRANCH_MISPREDICTED;
    else
        verdict = recall_indirect_target(branches, wanted) ? BRANCH_FORESEEN : BRANCH_MISPREDICTED;
    if (block->branch == RUNG_BRANCH_CALL || block->branch == RUNG_BRANCH_INDIRECT_CALL)
        push_return(branches, block->address + block->bytes);
    branches->path = branches->path << PATH_SHIFT ^ (uint8_t)(wanted.target ^ wanted.target >> 7);
    return verdict;
}

enum branch_verdict rung_branches_judge(struct branch_unit *branches, const struct rung_step *step)
{
    uint64_t address = step->block->address + step->block->last_offset;
    enum branch_verdict verdict =
        step->taken ? judge_target(branches, step, address) : BRANCH_FORESEEN;
    if (step->block->branch == RUNG_BRANCH_CONDITIONAL) {
        const struct rung_predictor *predictor = branches->directions;
        if (predictor->predict(branches->state, branches->predictor_bits, address) != step->taken)
            verdict = BRANCH_MISPREDICTED;
        predictor->train(branches->state, branches->predictor_bits, address, step->taken);
    }
    branches->count++;
    branches->mispredictions += verdict == BRANCH_MISPREDICTED;
    branches->btb_misses += verdict == BRANCH_FOUND_IN_DECODE;
    return verdict;
}
