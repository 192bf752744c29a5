/* The ways to run a topology, and what it means when one differs from the reference. */
#include "base/reserved.h"
#include "verify/account.h"
#include "verify/compare.h"

enum {
    DEFAULT_THREADS = 3,
    /* How long lockstep goes on after all is quiet, to find a unit that forgot its timer. */
    LINGER_CYCLES = 10000,
};

struct trial {
    const char *name, *doc, *cause;
};

#define SHARED_STATE                                                                             \
    "Units share something other than links, such as a static variable or data of rung_share() " \
    "that one of them writes. Keep all that changes in the unit's struct."

static const struct trial trials[] = {
    [RUNG_TRIAL_REPEAT] = {"repeat", "the same run again",
                           "A unit reads something from the host, such as the time, a process "
                           "number or memory that it never set. Draw from a RUNG_RANDOM stream."},
    [RUNG_TRIAL_LOCKSTEP] =
        {"lockstep", "every unit runs in every cycle",
         "If only lockstep acts, the unit missed a wake-up: work() must return "
         "the cycle that it waits for, and must try a full output before it "
         "sleeps. Otherwise an extra call changes it: it counts calls, or draws "
         "a random number without acting."},
    [RUNG_TRIAL_REVERSED] = {"reversed", "units run in reverse order", SHARED_STATE},
    [RUNG_TRIAL_SHUFFLED] = {"shuffled", "units run in a random order", SHARED_STATE},
    [RUNG_TRIAL_THREADS] = {"threads", "several threads", SHARED_STATE},
    [RUNG_TRIAL_SCATTERED] = {"scattered", "several threads, with units dealt out at random",
                              SHARED_STATE},
    [RUNG_TRIAL_CHECKPOINT] = {"checkpoint", "saved twice, and resumed in new processes",
                               "A unit has state that a checkpoint does not hold: a pointer, a "
                               "static variable, memory from malloc(), or a RUNG_TRANSIENT member "
                               "that its RUNG_RESTORE hook does not set."},
    [RUNG_TRIAL_MOVED] = {"moved", "moved to several threads and back",
                          "A unit's struct moves when the thread count changes, so a pointer into "
                          "it or to a message dangles, even in a RUNG_TRANSIENT member. Keep an "
                          "index."},
    [RUNG_TRIAL_UNOBSERVED] = {"unobserved", "without a trace or samples",
                               "Reading statistics changes them: a RUNG_SETTLE hook must book the "
                               "same in several calls as in one. Or a unit reads a message after "
                               "taking it."},
};

enum {
    TRIAL_COUNT = sizeof trials / sizeof trials[0]
};

const char *rung_trial_name(unsigned trial)
{
    return trial < TRIAL_COUNT ? trials[trial].name : NULL;
}

const char *rung_trial_doc(unsigned trial)
{
    return trial < TRIAL_COUNT ? trials[trial].doc : NULL;
}

static struct rung_brief ordinary_run(const struct rung_verifier *verifier)
{
    const struct rung_options *options = &verifier->options;
    return (struct rung_brief){
        .topology = verifier->topology,
        .options = {options->seed, options->cycles, options->warmup, .threads = 1},
    };
}

bool rung_verifier_init(struct rung_verifier *verifier, const struct rung_topology *topology,
                        const struct rung_options *options, struct rung_error *error)
{
    *verifier = (struct rung_verifier){.topology = topology};
    if (options)
        verifier->options = *options;
    if (RUNG_USES_RESERVE(&verifier->options))
        return rung_refuse_later_options(error);
    if (!verifier->options.threads)
        verifier->options.threads = DEFAULT_THREADS;
    struct rung_brief brief = ordinary_run(verifier);
    brief.is_unobserved = true;
    struct rung_account account;
    bool done = rung_account_open(&account, "", &brief, error);
    while (done && account.fact.kind < RUNG_FACT_FAILURE) {
        if (account.fact.kind == RUNG_FACT_ENDING) {
            verifier->ending = account.fact.subject;
            verifier->cycles = account.fact.cycle;
        }
        done = rung_account_advance(&account, error);
    }
    if (done && account.fact.kind == RUNG_FACT_FAILURE) {
        *error = *(const struct rung_error *)account.bytes;
        done = false;
    }
    if (done)
        verifier->reach_ = *account.reached;
    rung_account_close(&account);
    return done;
}

static struct rung_brief vary(const struct rung_verifier *verifier, struct rung_brief brief,
                              enum rung_trial trial)
{
    brief.overdue_at = verifier->reach_ + LINGER_CYCLES + 1;
    brief.cuts[0] = (verifier->cycles + 2) / 3;
    brief.cuts[1] = 2 * verifier->cycles / 3;
    switch (trial) {
    case RUNG_TRIAL_REPEAT:
        break;
    case RUNG_TRIAL_LOCKSTEP:
        brief.options.lockstep = true;
        brief.awake_until = verifier->reach_ + LINGER_CYCLES;
        break;
    case RUNG_TRIAL_REVERSED:
        brief.order = RUNG_ORDER_REVERSED;
        break;
    case RUNG_TRIAL_SHUFFLED:
        brief.order = RUNG_ORDER_SHUFFLED;
        break;
    case RUNG_TRIAL_THREADS:
        brief.options.threads = verifier->options.threads;
        break;
    case RUNG_TRIAL_SCATTERED:
        brief.options.threads = verifier->options.threads;
        brief.options.partition = RUNG_PARTITION_RANDOM;
        break;
    case RUNG_TRIAL_CHECKPOINT:
        brief.cut = RUNG_CUT_CHECKPOINT;
        break;
    case RUNG_TRIAL_MOVED:
        brief.cut = RUNG_CUT_MOVE;
        brief.moved_threads = verifier->options.threads;
        break;
    case RUNG_TRIAL_UNOBSERVED:
        brief.is_unobserved = true;
        break;
    }
    return brief;
}

bool rung_verifier_try(const struct rung_verifier *verifier, enum rung_trial trial,
                       struct rung_difference *difference, struct rung_error *error)
{
    if (!rung_trial_name(trial))
        return rung_error_set(error, RUNG_ERROR_INPUT, "there is no trial %u", trial);
    struct rung_brief reference = ordinary_run(verifier);
    if (!rung_compare_runs(reference, vary(verifier, reference, trial), trials[trial].name,
                           difference, error))
        return false;
    difference->cause = trials[trial].cause;
    return true;
}
