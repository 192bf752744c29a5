/*
 * METIS 5.1 has three habits that a library must not pass on.
 *
 * - It prints to standard output when its recursion meets an empty graph. We ask only for two
 *   parts at a time, for which it does not recurse.
 * - It seeds and draws from the C library's rand(). We lend it a state of its own.
 * - It catches SIGABRT and SIGTERM for its errors, and puts the old handlers back with signal(),
 *   which loses their flags. We restore them whole, and hold back a real SIGTERM meanwhile. We
 *   cannot do that for other threads: a program whose threads may get one should block it there.
 */
#include "placement/guarded_metis.h"

#include "base/error.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

enum {
    IMBALANCE_PER_MILLE = 1,
    /* A small graph is cheap to cut several times, keeping the best. */
    EDGE_BUDGET = 40000,
    TRIES_MAX = 8,
};

/* The generator and the handlers belong to the process, and so must the lock that guards them. */
static pthread_mutex_t process_lock = PTHREAD_MUTEX_INITIALIZER; /* NOLINT(*-global-variables) */

struct process_state {
    sigset_t mask;
    struct sigaction on_abort, on_terminate;
    char *generator;
    int32_t lent_generator[32];
};

static void borrow_process(struct process_state *saved)
{
    pthread_mutex_lock(&process_lock);
    sigset_t terminate;
    sigemptyset(&terminate);
    sigaddset(&terminate, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &terminate, &saved->mask);
    sigaction(SIGABRT, NULL, &saved->on_abort);
    sigaction(SIGTERM, NULL, &saved->on_terminate);
    saved->generator = initstate(1, (char *)saved->lent_generator, sizeof saved->lent_generator);
}

static void return_process(const struct process_state *saved)
{
    setstate(saved->generator);
    sigaction(SIGABRT, &saved->on_abort, NULL);
    sigaction(SIGTERM, &saved->on_terminate, NULL);
    pthread_sigmask(SIG_SETMASK, &saved->mask, NULL);
    pthread_mutex_unlock(&process_lock);
}

bool rung_metis_bisect(const struct rung_metis_graph *graph, double first_part, idx_t *sides,
                       struct rung_error *error)
{
    idx_t vertices = graph->vertex_count;
    idx_t tries = 1 + EDGE_BUDGET / (vertices + graph->starts[vertices]);
    idx_t options[METIS_NOPTIONS];
    METIS_SetDefaultOptions(options);
    options[METIS_OPTION_UFACTOR] = IMBALANCE_PER_MILLE;
    options[METIS_OPTION_NCUTS] = tries < TRIES_MAX ? tries : TRIES_MAX;

    idx_t constraints = 1;
    idx_t parts = 2;
    idx_t cut = 0;
    real_t targets[] = {(real_t)first_part, (real_t)(1 - first_part)};
    struct process_state saved;
    borrow_process(&saved);
    int status = METIS_PartGraphRecursive(&vertices, &constraints, graph->starts, graph->neighbours,
                                          graph->vertex_weights, NULL, graph->edge_weights, &parts,
                                          targets, NULL, options, &cut, sides);
    return_process(&saved);

    if (status == METIS_ERROR_MEMORY)
        return rung_error_no_memory(error);
    if (status != METIS_OK)
        return rung_error_set(error, RUNG_ERROR_FAILED, "METIS failed with status %d", status);
    return true;
}
