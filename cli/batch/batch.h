/*
 * A batch of independent tasks, such as the points of a sweep or the chunks of a program. Each
 * rank's workers (crew.c) ask rank 0 for one task after another (dealer.c). Rank 0
 * keeps the outcomes, and writes each to a journal (journal.c) under a key that covers all
 * its inputs (keys.c), so that the same command continues after an interruption.
 */
#ifndef CLI_BATCH_H
#define CLI_BATCH_H

#include "common/command.h"

#include <jansson.h>
#include <rung/simulation.h>
#include <stdatomic.h>

enum {
    BATCH_KEY_SIZE = 33
};

struct task {
    char key[BATCH_KEY_SIZE];
    json_t *outcome; /* an object; NULL until it is finished, and on other ranks than 0 */
};

struct batch_worker;

struct batch_kind {
    const char *name, *task_name; /* "sweep", "point" */
    /* On any thread and rank. NULL after a failure, or without an error after an interruption. */
    json_t *(*run)(void *context, size_t task, struct batch_worker *worker,
                   struct rung_error *error);
    /* The two halves of a line of progress. */
    void (*print_task)(void *context, size_t task, FILE *file);
    void (*print_outcome)(void *context, size_t task, FILE *file);
};

struct batch {
    /* The command sets these. */
    const struct batch_kind *kind;
    void *context;
    struct rung_ranks *ranks;
    struct task *tasks; /* from calloc() */
    size_t count;

    json_t *inputs; /* what the keys know of each file, by path */
    char *journal_path;
    FILE *journal;
    atomic_bool is_interrupted;
};

/* keys.c. Sets a task's key from the topology, its files, this program, and `settings`. */
bool batch_set_key(struct batch *batch, size_t task, const struct rung_topology *topology,
                   const char *settings, struct rung_error *error);
/* For a task that differs from the first in its number alone. */
void batch_derive_key(struct batch *batch, size_t task);
/* Fails if a topology that was loaded anew no longer gives the task's key. */
bool batch_check_key(const struct batch *batch, size_t task, const struct rung_topology *topology,
                     const char *settings, struct rung_error *error);
/* Fails if one of the topology's files has been touched since a key took it in. */
bool batch_check_inputs(const struct batch *batch, const struct rung_topology *topology,
                        struct rung_error *error);
/* Collective: whether every rank `is_ready`, and has the same keys. */
bool batch_agree(const struct batch *batch, bool is_ready, struct rung_error *error);

/* journal.c, for rank 0. It lies beside `product`, unless that is NULL or no regular file. */
bool batch_open_journal(struct batch *batch, const char *product, struct rung_error *error);
bool batch_record(struct batch *batch, size_t task, struct rung_error *error);
size_t batch_count_finished(const struct batch *batch);
/* Removes a journal that is empty or no longer needed, or else says what it keeps. */
void batch_leave_journal(const struct batch *batch, bool is_needed);
void batch_finish(struct batch *batch);

/* crew.c. One for each CPU that this rank has to itself, unless `option` was given. */
size_t batch_worker_count(const struct batch *batch, const struct option_value *option);
/* Collective. Runs the unfinished tasks, and reports on each, also if it fails. */
enum status batch_run(struct batch *batch, size_t worker_count);
/* Tells the worker which simulation an interruption must pause, or NULL. */
void batch_follow(struct batch_worker *worker, struct rung_simulation *simulation);

#endif
