/*
 * Every send and take is compared, but statistics only now and then. Once the runs differ they are
 * made again, with statistics read ever more densely since the last that agreed, until the first
 * cycle is known.
 */
#include "verify/compare.h"

#include "verify/explain.h"

#include <string.h>

enum {
    READINGS_PER_PASS = 64
};

struct comparison {
    struct rung_account accounts[2];
    rung_cycle agreed;  /* the last reading of statistics that is equal throughout */
    rung_cycle reading; /* the one that has been equal so far */
    bool has_failure;
};

static bool is_equal(const struct rung_account accounts[2])
{
    const struct rung_fact *fact = &accounts[0].fact;
    return fact->kind != RUNG_FACT_FAILURE && memcmp(fact, &accounts[1].fact, sizeof *fact) == 0 &&
           memcmp(accounts[0].bytes, accounts[1].bytes, fact->size) == 0;
}

/* A run with nothing left to happen is not read, though idle timers may keep the other going. */
static bool is_unmatched(const struct rung_account *account, const struct rung_account *other)
{
    const struct rung_fact *fact = &account->fact;
    if (other->brief.is_unobserved)
        return fact->kind < RUNG_FACT_ENDING;
    if (fact->kind != RUNG_FACT_STATISTIC || other->fact.kind > RUNG_FACT_ENDING)
        return false;
    if (other->fact.kind == RUNG_FACT_ENDING)
        return true;
    return other->fact.cycle > fact->cycle ||
           (other->fact.cycle == fact->cycle && other->fact.kind != RUNG_FACT_STATISTIC);
}

static void note_progress(struct comparison *comparison)
{
    const struct rung_fact *fact = &comparison->accounts[0].fact;
    if (fact->kind != RUNG_FACT_STATISTIC || fact->cycle != comparison->reading)
        comparison->agreed = comparison->reading;
}

/* Stops at the first facts that differ, or at the end. */
static bool read_side_by_side(struct comparison *comparison, struct rung_error *error)
{
    struct rung_account *accounts = comparison->accounts;
    for (bool done = true; done;) {
        note_progress(comparison);
        if (is_unmatched(&accounts[0], &accounts[1])) {
            done = rung_account_advance(&accounts[0], error);
        } else if (is_unmatched(&accounts[1], &accounts[0])) {
            done = rung_account_advance(&accounts[1], error);
        } else if (!is_equal(accounts) || accounts[0].fact.kind == RUNG_FACT_DONE) {
            return true;
        } else {
            if (accounts[0].fact.kind == RUNG_FACT_STATISTIC)
                comparison->reading = accounts[0].fact.cycle;
            done = rung_account_advance(&accounts[0], error) &&
                   rung_account_advance(&accounts[1], error);
        }
    }
    return false;
}

static bool compare_once(struct comparison *comparison, const struct rung_brief briefs[2],
                         const char *name, struct rung_difference *difference,
                         struct rung_error *error)
{
    rung_cycle from = briefs[0].schedule.from;
    *comparison = (struct comparison){.agreed = from, .reading = from};
    struct rung_account *accounts = comparison->accounts;
    difference->is_found = false;
    bool done = rung_account_open(&accounts[0], "reference", &briefs[0], error) &&
                rung_account_open(&accounts[1], name, &briefs[1], error) &&
                read_side_by_side(comparison, error) &&
                (is_equal(accounts) || rung_explain(accounts, difference, error));
    comparison->has_failure =
        accounts[0].fact.kind == RUNG_FACT_FAILURE || accounts[1].fact.kind == RUNG_FACT_FAILURE;
    rung_account_close(&accounts[0]);
    rung_account_close(&accounts[1]);
    return done;
}

bool rung_compare_runs(struct rung_brief reference, struct rung_brief trial, const char *name,
                       struct rung_difference *difference, struct rung_error *error)
{
    struct rung_brief briefs[2] = {reference, trial};
    struct comparison comparison;
    if (!compare_once(&comparison, briefs, name, difference, error))
        return false;
    if (!difference->is_found || trial.is_unobserved || comparison.has_failure)
        return true;
    while (comparison.agreed < difference->cycle) {
        struct rung_schedule schedule = {.from = comparison.agreed, .to = difference->cycle};
        schedule.stride = rung_later(1, (schedule.to - schedule.from) / READINGS_PER_PASS);
        briefs[0].schedule = briefs[1].schedule = schedule;
        struct rung_difference earlier;
        if (!compare_once(&comparison, briefs, name, &earlier, error))
            return false;
        /* A race need not come out the same way twice. */
        if (!earlier.is_found || earlier.cycle >= difference->cycle || comparison.has_failure)
            break;
        *difference = earlier;
    }
    return true;
}
