#include "checkpointing.h"

#include "common/destination.h"
#include "common/number.h"

#include <inttypes.h>
#include <rung/checkpoint.h>
#include <rung/output.h>
#include <stdarg.h>
#include <sys/stat.h>

struct checkpointing checkpointing_from(const struct option_value *values)
{
    return (struct checkpointing){
        .path = values[0].text,
        .at = values[1].given ? values[1].number : RUNG_IDLE,
        .every = values[2].given ? values[2].number : RUNG_IDLE,
        .tried_at = RUNG_IDLE,
    };
}

bool checkpointing_check(const struct checkpointing *plan, const struct arguments *arguments,
                         rung_cycle cycle_limit, struct rung_error *error)
{
    bool has_at = plan->at != RUNG_IDLE;
    if (!plan->path && (has_at || plan->every != RUNG_IDLE))
        return usage_error(arguments, error, "--checkpoint-%s needs --checkpoint FILE",
                           has_at ? "at" : "every");
    if (plan->path && is_same_destination(plan->path, "-"))
        return usage_error(arguments, error, "--checkpoint needs a file, not standard output");
    if (has_at && cycle_limit && plan->at >= cycle_limit)
        return usage_error(arguments, error,
                           "--checkpoint-at %" PRIu64 " must be below --cycles %" PRIu64, plan->at,
                           cycle_limit);
    if (plan->at < plan->resumed_at)
        return usage_error(arguments, error,
                           "--checkpoint-at %" PRIu64
                           " has passed: the run resumes in cycle %" PRIu64,
                           plan->at, plan->resumed_at);
    return true;
}

bool checkpointing_spares(const struct checkpointing *plan, const char *path, const char *role,
                          const struct arguments *arguments, struct rung_error *error)
{
    if (!plan->path || !path || !is_same_destination(plan->path, path))
        return true;
    return usage_error(arguments, error, "'%s' is %s; name another file for the checkpoint",
                       plan->path, role);
}

static bool can_write(const char *path, struct rung_error *error)
{
    /* The reader of a FIFO would take a trial for an empty checkpoint. */
    struct stat file;
    if (stat(path, &file) == 0 && S_ISFIFO(file.st_mode))
        return true;
    struct rung_output *trial = rung_output_open(path, error);
    bool is_open = trial != NULL;
    rung_output_destroy(trial);
    return is_open;
}

bool checkpointing_start(const struct checkpointing *plan, struct rung_simulation *simulation,
                         struct rung_error *error)
{
    if (!plan->path)
        return true;
    bool done = rung_ranks_self(plan->ranks) != 0 || can_write(plan->path, error);
    return rung_ranks_agree(plan->ranks, done, error) && rung_checkpoint_prepare(simulation, error);
}

RUNG_PRINTF(2, 3)
static void tell(const struct checkpointing *plan, const char *format, ...)
{
    if (rung_ranks_self(plan->ranks) != 0)
        return;
    va_list arguments;
    va_start(arguments, format);
    (void)vfprintf(stderr, format, arguments);
    va_end(arguments);
}

rung_cycle checkpointing_next(const struct checkpointing *plan)
{
    bool is_first = plan->tried_at == RUNG_IDLE;
    rung_cycle latest = is_first ? plan->resumed_at : plan->tried_at;
    rung_cycle next = is_first || plan->at > latest ? plan->at : RUNG_IDLE;
    if (plan->every == RUNG_IDLE)
        return next;
    return rung_earlier(next, (latest / plan->every + 1) * plan->every);
}

void checkpointing_save(struct checkpointing *plan, struct rung_simulation *simulation)
{
    struct rung_error error = {0};
    bool was_failing = plan->has_failed;
    plan->tried_at = rung_simulation_now(simulation);
    plan->has_failed = !rung_checkpoint_save(simulation, plan->path, &error);
    if (plan->has_failed && !was_failing)
        tell(plan, "rung: no checkpoint of cycle %s: %s\n", format_count(plan->tried_at).text,
             error.text);
    if (was_failing && !plan->has_failed)
        tell(plan, "%s: saved again, in cycle %s\n", plan->path, format_count(plan->tried_at).text);
}

static void save_paused(struct checkpointing *plan, struct rung_simulation *simulation)
{
    rung_cycle now = rung_simulation_now(simulation);
    if (now < plan->resumed_at) {
        tell(plan, "%s: not written, since the run has not caught up with cycle %s\n", plan->path,
             format_count(plan->resumed_at).text);
        return;
    }
    plan->has_failed = false;
    checkpointing_save(plan, simulation);
    if (!plan->has_failed)
        tell(plan, "%s: saved in cycle %s; 'rung resume' goes on from there\n", plan->path,
             format_count(now).text);
}

void checkpointing_finish(struct checkpointing *plan, struct rung_simulation *simulation)
{
    if (!plan->path)
        return;
    rung_cycle next = checkpointing_next(plan);
    if (rung_simulation_ending(simulation) == RUNG_RUNNING)
        save_paused(plan, simulation);
    else if (plan->tried_at == RUNG_IDLE && next != RUNG_IDLE)
        tell(plan, "%s: not written, since the run had ended by cycle %s\n", plan->path,
             format_count(next).text);
    else if (plan->tried_at == RUNG_IDLE)
        tell(plan, "%s: not written, since no signal came; --checkpoint-at N saves in cycle N\n",
             plan->path);
}
