/* Puts a difference into words. */
#ifndef RUNG_VERIFY_EXPLAIN_H
#define RUNG_VERIFY_EXPLAIN_H

#include "verify/account.h"

#include <rung/verify.h>

/* The two accounts' current facts are the first that differ. Fills in all but the cause. */
bool rung_explain(const struct rung_account accounts[2], struct rung_difference *difference,
                  struct rung_error *error);

#endif
