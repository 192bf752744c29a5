/* Finds the first difference between two runs. */
#ifndef RUNG_VERIFY_COMPARE_H
#define RUNG_VERIFY_COMPARE_H

#include "verify/fact.h"

#include <rung/verify.h>

/* Fills in all of the difference but its cause. `name` stands for the trial in its text. */
bool rung_compare_runs(struct rung_brief reference, struct rung_brief trial, const char *name,
                       struct rung_difference *difference, struct rung_error *error);

#endif
