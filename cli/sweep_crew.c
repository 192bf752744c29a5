/* Workers simulate a point each, on one thread, while the main thread waits for them or a signal.
 */
#include "number.h"
#include "sweep.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

/* The last worker to leave sends this to the main thread. */
#define ALL_DONE SIGUSR1

struct worker {
    struct crew *crew;
    pthread_t thread;
    struct rung_simulation *simulation; /* to pause */
};

struct crew {
    struct sweep *sweep;
    pthread_t main_thread;
    pthread_mutex_t lock; /* over all that follows, the workers' simulations and the journal */
    size_t next, finished, working;
    bool is_interrupted;
    enum status status;
};

static bool claim_point(struct crew *crew, size_t *point)
{
    pthread_mutex_lock(&crew->lock);
    while (crew->next < crew->sweep->point_count && crew->sweep->points[crew->next].figures)
        crew->next++;
    *point = crew->next++;
    bool has_work = *point < crew->sweep->point_count && !crew->is_interrupted;
    if (!has_work && --crew->working == 0)
        pthread_kill(crew->main_thread, ALL_DONE);
    pthread_mutex_unlock(&crew->lock);
    return has_work;
}

static void show_simulation(struct worker *worker, struct rung_simulation *simulation)
{
    pthread_mutex_lock(&worker->crew->lock);
    worker->simulation = simulation;
    if (simulation && worker->crew->is_interrupted)
        rung_simulation_pause(simulation);
    pthread_mutex_unlock(&worker->crew->lock);
}

/* NULL after a failure, or without an error after an interruption. */
static json_t *simulate_point(struct worker *worker, size_t point, struct rung_error *error)
{
    struct rung_options settings;
    struct rung_topology *topology = sweep_load(worker->crew->sweep, point, &settings, error);
    struct rung_simulation *simulation =
        topology ? rung_simulation_create(topology, &settings, error) : NULL;
    show_simulation(worker, simulation);
    bool has_ended = simulation && rung_simulation_run(simulation, RUNG_IDLE, error) &&
                     rung_simulation_ending(simulation) != RUNG_RUNNING;
    json_t *figures = has_ended ? sweep_figures(simulation, error) : NULL;
    show_simulation(worker, NULL);
    rung_simulation_destroy(simulation);
    rung_topology_destroy(topology);
    return figures;
}

static void print_figures(const json_t *figures)
{
    json_int_t cycles = json_integer_value(json_object_get(figures, "cycles"));
    const json_t *latency = json_object_get(figures, "latency");
    fprintf(stderr, "%s", format_counted((uint64_t)cycles, "cycle").text);
    if (json_is_real(latency))
        fprintf(stderr, ", mean latency %s", format_real(json_real_value(latency)).text);
    bool is_stuck = strcmp(json_string_value(json_object_get(figures, "ended")), "deadlock") == 0;
    fputs(is_stuck ? ", deadlock\n" : "\n", stderr);
}

static void report_point(struct crew *crew, size_t point, json_t *figures, struct rung_error *error)
{
    struct sweep *sweep = crew->sweep;
    pthread_mutex_lock(&crew->lock);
    sweep->points[point].figures = figures;
    bool done = figures && sweep_record(sweep, point, error);
    fprintf(stderr, "[%zu/%zu] ", ++crew->finished, sweep->point_count);
    sweep_print_label(sweep, point, SWEEP_NO_AXIS, stderr);
    fputs(": ", stderr);
    if (done) {
        fputs(sweep_is_listed(sweep, point) ? "" : "for reference, ", stderr);
        print_figures(figures);
    } else {
        enum status status = report_error(error);
        crew->status = status > crew->status ? status : crew->status;
    }
    pthread_mutex_unlock(&crew->lock);
}

static void *work(void *argument)
{
    struct worker *worker = argument;
    for (size_t point; claim_point(worker->crew, &point);) {
        struct rung_error error = {0};
        json_t *figures = simulate_point(worker, point, &error);
        if (figures || error.kind != RUNG_ERROR_NONE)
            report_point(worker->crew, point, figures, &error);
    }
    return NULL;
}

/* Starts as many as the host allows. They wait for the lock, so none finds itself the last. */
static size_t start_workers(struct crew *crew, struct worker *workers, size_t count)
{
    size_t started = 0;
    pthread_mutex_lock(&crew->lock);
    for (; workers && started < count; started++) {
        workers[started].crew = crew;
        if (pthread_create(&workers[started].thread, NULL, work, &workers[started]) != 0)
            break;
    }
    crew->working = started;
    pthread_mutex_unlock(&crew->lock);
    return started;
}

static void await_workers(struct crew *crew, struct worker *workers, size_t count,
                          const sigset_t *signals)
{
    for (bool is_working = true; is_working;) {
        int signal = 0;
        sigwait(signals, &signal);
        pthread_mutex_lock(&crew->lock);
        crew->is_interrupted |= signal != ALL_DONE;
        for (size_t i = 0; crew->is_interrupted && i < count; i++) {
            if (workers[i].simulation)
                rung_simulation_pause(workers[i].simulation);
        }
        is_working = crew->working > 0;
        pthread_mutex_unlock(&crew->lock);
    }
    for (size_t i = 0; i < count; i++)
        pthread_join(workers[i].thread, NULL);
}

enum status sweep_simulate(struct sweep *sweep, size_t worker_count)
{
    struct crew crew = {sweep, pthread_self(), .lock = PTHREAD_MUTEX_INITIALIZER};
    for (size_t i = 0; i < sweep->point_count; i++)
        crew.finished += sweep->points[i].figures != NULL;
    if (crew.finished)
        fprintf(stderr, "continuing with %s from %s\n",
                format_counted(crew.finished, "finished point").text, sweep->journal_path);

    /* They stay blocked: all that is left afterwards is to write the table. */
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, ALL_DONE);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);

    struct worker *workers = calloc(worker_count, sizeof *workers);
    size_t started = start_workers(&crew, workers, worker_count);
    if (started) {
        await_workers(&crew, workers, started, &signals);
    } else {
        struct rung_error error;
        host_error(&error, "start a worker", EAGAIN);
        crew.status = report_error(&error);
    }
    free(workers);
    return crew.is_interrupted ? STATUS_INTERRUPTED : crew.status;
}
