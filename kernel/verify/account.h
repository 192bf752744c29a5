/* The parent's side of a run: starts its witnesses, and reads their facts one at a time. */
#ifndef RUNG_VERIFY_ACCOUNT_H
#define RUNG_VERIFY_ACCOUNT_H

#include "verify/fact.h"

#include <sys/types.h>

struct rung_account {
    const char *name; /* such as "reference" */
    struct rung_brief brief;
    pid_t witness; /* or 0 */
    FILE *facts;
    rung_cycle *reached; /* shared with the witness */

    struct rung_fact fact; /* the current one */
    void *bytes;
    size_t capacity;
};

/* Starts the run and reads its first fact. Call rung_account_close() in any case. */
bool rung_account_open(struct rung_account *account, const char *name,
                       const struct rung_brief *brief, struct rung_error *error);

/* A crash reads as a failure. Nothing may be read after that, or after RUNG_FACT_DONE. */
bool rung_account_advance(struct rung_account *account, struct rung_error *error);

/* Ends the witness, wherever it has got to. Accepts an account that is all zero. */
void rung_account_close(struct rung_account *account);

#endif
