/*
 * One rank's workers run a task each, on one thread. The main thread waits for them and for
 * signals, and keeps in touch with the other ranks.
 */
#include "dealer.h"

#include <errno.h>
#include <pthread.h>
#include <rung/internal/bench.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

/* The last worker to leave sends this to the main thread. */
#define ALL_DONE SIGUSR1

/* Between rank 0's looks for requests, and between the others' calls to hear of an interruption. */
static const struct timespec serving_pause = {.tv_nsec = 2000000};
static const struct timespec calling_pause = {.tv_nsec = 250000000};

struct batch_worker {
    struct crew *crew;
    pthread_t thread;
    struct rung_simulation *simulation; /* to pause */
};

struct crew {
    struct batch *batch;
    pthread_t main_thread;
    struct batch_worker *workers;
    size_t started;
    pthread_mutex_t lock; /* over all that follows, and the workers' simulations */
    struct dealer dealer;
    size_t working;
};

size_t batch_worker_count(const struct batch *batch, const struct option_value *option)
{
    if (option->given)
        return option->number;
    size_t count = rung_bench_cpus();
    /* A launcher that does not bind its ranks shows each the whole host. */
    size_t share =
        batch->ranks ? (size_t)sysconf(_SC_NPROCESSORS_ONLN) / batch->ranks->on_host : count;
    return share >= count ? count : share + (share == 0);
}

void batch_follow(struct batch_worker *worker, struct rung_simulation *simulation)
{
    pthread_mutex_lock(&worker->crew->lock);
    worker->simulation = simulation;
    if (simulation && worker->crew->batch->is_interrupted)
        rung_simulation_pause(simulation);
    pthread_mutex_unlock(&worker->crew->lock);
}

static size_t take_task(struct crew *crew, struct request request, json_t *outcome)
{
    pthread_mutex_lock(&crew->lock);
    size_t task = dealer_ask(&crew->dealer, request, outcome);
    if (task == NO_TASK && --crew->working == 0)
        pthread_kill(crew->main_thread, ALL_DONE);
    pthread_mutex_unlock(&crew->lock);
    return task;
}

static void *work(void *argument)
{
    struct batch_worker *worker = argument;
    const struct batch *batch = worker->crew->batch;
    struct request request = {.task = NO_TASK, .wants_task = true};
    json_t *outcome = NULL;
    while ((request.task = take_task(worker->crew, request, outcome)) != NO_TASK) {
        request.error = (struct rung_error){0};
        outcome = batch->kind->run(batch->context, request.task, worker, &request.error);
    }
    return NULL;
}

/* Starts as many as the host allows. */
static bool start_workers(struct crew *crew, size_t count, struct rung_error *error)
{
    crew->workers = calloc(count, sizeof *crew->workers);
    for (; crew->workers && crew->started < count; crew->started++) {
        struct batch_worker *worker = &crew->workers[crew->started];
        worker->crew = crew;
        if (pthread_create(&worker->thread, NULL, work, worker) != 0)
            break;
    }
    crew->working = crew->started;
    return crew->started || host_error(error, "start a worker", EAGAIN);
}

/* Returns whether this rank, and for rank 0 any rank, is still at work. */
static bool keep_in_touch(struct crew *crew, bool *has_left)
{
    struct batch *batch = crew->batch;
    if (!*has_left) {
        *has_left = crew->working == 0;
        dealer_ask(&crew->dealer, (struct request){.task = NO_TASK, .is_last = *has_left}, NULL);
    }
    bool deals = rung_ranks_self(batch->ranks) == 0;
    if (deals)
        dealer_serve(&crew->dealer);
    for (size_t i = 0; batch->is_interrupted && i < crew->started; i++) {
        if (crew->workers[i].simulation)
            rung_simulation_pause(crew->workers[i].simulation);
    }
    return deals ? crew->dealer.present_ranks > 0 : !*has_left;
}

/* The caller holds the lock. */
static void await_workers(struct crew *crew, const sigset_t *signals)
{
    const struct rung_ranks *ranks = crew->batch->ranks;
    const struct timespec *pause = rung_ranks_self(ranks) == 0 ? &serving_pause : &calling_pause;
    for (bool has_left = false; keep_in_touch(crew, &has_left);) {
        pthread_mutex_unlock(&crew->lock);
        int signal = sigtimedwait(signals, NULL, ranks ? pause : NULL);
        if (signal > 0 && signal != ALL_DONE)
            crew->batch->is_interrupted = true;
        pthread_mutex_lock(&crew->lock);
    }
}

enum status batch_run(struct batch *batch, size_t worker_count)
{
    /* They stay blocked: all that is left afterwards is to write the product. */
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, ALL_DONE);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);

    /* The workers wait for the lock, so none finds itself the last, or starts on a broken batch. */
    struct crew crew = {batch, pthread_self(), .lock = PTHREAD_MUTEX_INITIALIZER};
    struct rung_error error = {0};
    pthread_mutex_lock(&crew.lock);
    bool is_ready =
        rung_ranks_agree(batch->ranks, dealer_init(&crew.dealer, batch, &error), &error);
    bool has_started =
        is_ready &&
        rung_ranks_agree(batch->ranks, start_workers(&crew, worker_count, &error), &error);
    if (!has_started)
        batch->is_interrupted = true;
    if (is_ready)
        await_workers(&crew, &signals);
    pthread_mutex_unlock(&crew.lock);
    for (size_t i = 0; i < crew.started; i++)
        pthread_join(crew.workers[i].thread, NULL);
    free(crew.workers);
    dealer_finish(&crew.dealer);
    if (!has_started)
        return report_error_once(batch->ranks, &error);
    return batch->is_interrupted ? STATUS_INTERRUPTED : crew.dealer.status;
}
