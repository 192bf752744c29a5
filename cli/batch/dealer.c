#include "dealer.h"

#include "common/number.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    TAG_REQUEST,
    TAG_OUTCOME, /* follows a request with a task and no error */
    TAG_ANSWER,
};

struct answer {
    uint64_t task, is_interrupted;
};

bool dealer_init(struct dealer *dealer, struct batch *batch, struct rung_error *error)
{
    uint32_t ranks = rung_ranks_count(batch->ranks);
    size_t finished = batch_count_finished(batch);
    *dealer = (struct dealer){.batch = batch,
                              .undealt = batch->count - finished,
                              .ended = finished,
                              .has_asked = calloc(ranks, sizeof *dealer->has_asked),
                              .silent_ranks = ranks,
                              .present_ranks = ranks};
    if (finished)
        (void)fprintf(stderr, "continuing with %s finished %s%s from %s\n",
                      format_count(finished).text, batch->kind->task_name, finished > 1 ? "s" : "",
                      batch->journal_path);
    return dealer->has_asked || host_error(error, "deal tasks", ENOMEM);
}

void dealer_finish(struct dealer *dealer)
{
    free(dealer->has_asked);
}

static void end_task(struct dealer *dealer, uint32_t rank, struct request *request, json_t *outcome)
{
    struct batch *batch = dealer->batch;
    batch->tasks[request->task].outcome = outcome;
    bool done = outcome && batch_record(batch, request->task, &request->error);
    (void)fprintf(stderr, "[%zu/%zu] ", ++dealer->ended, batch->count);
    batch->kind->print_task(batch->context, request->task, stderr);
    if (batch->ranks)
        (void)fprintf(stderr, " on rank %u", rank);
    (void)fputs(": ", stderr);
    if (done) {
        batch->kind->print_outcome(batch->context, request->task, stderr);
        (void)fputc('\n', stderr);
    } else {
        enum status status = report_error(&request->error);
        dealer->status = status > dealer->status ? status : dealer->status;
    }
}

/* A task is kept back for each rank that has yet to ask, so that few tasks spread over them. */
static size_t deal(struct dealer *dealer, uint32_t rank)
{
    const struct batch *batch = dealer->batch;
    bool is_first = !dealer->has_asked[rank];
    dealer->has_asked[rank] = true;
    dealer->silent_ranks -= is_first;
    if (batch->is_interrupted || dealer->undealt <= (is_first ? 0 : dealer->silent_ranks))
        return NO_TASK;
    while (batch->tasks[dealer->next].outcome)
        dealer->next++;
    dealer->undealt--;
    return dealer->next++;
}

static size_t obey(struct dealer *dealer, uint32_t rank, struct request *request, json_t *outcome)
{
    if (request->is_interrupted)
        dealer->batch->is_interrupted = true;
    if (request->task != NO_TASK)
        end_task(dealer, rank, request, outcome);
    dealer->present_ranks -= request->is_last;
    return request->wants_task ? deal(dealer, rank) : NO_TASK;
}

static void receive_into(struct rung_ranks *ranks, uint32_t *from, uint32_t tag, void *bytes,
                         size_t size)
{
    struct rung_delivery delivery = rung_ranks_receive(ranks, *from, tag);
    if (delivery.size != size)
        rung_ranks_abort(ranks, "the ranks run different builds of Rung");
    memcpy(bytes, delivery.bytes, size);
    free(delivery.bytes);
    *from = delivery.from;
}

static size_t ask_rank_zero(struct batch *batch, struct request *request, json_t *outcome)
{
    char *text = outcome ? json_dumps(outcome, JSON_COMPACT) : NULL;
    if (outcome && !text)
        host_error(&request->error, "send an outcome", ENOMEM);
    json_decref(outcome);
    rung_ranks_send(batch->ranks, 0, TAG_REQUEST, request, sizeof *request);
    if (text)
        rung_ranks_send(batch->ranks, 0, TAG_OUTCOME, text, strlen(text));
    free(text);
    struct answer answer;
    receive_into(batch->ranks, &(uint32_t){0}, TAG_ANSWER, &answer, sizeof answer);
    if (answer.is_interrupted)
        batch->is_interrupted = true;
    return answer.task;
}

size_t dealer_ask(struct dealer *dealer, struct request request, json_t *outcome)
{
    struct batch *batch = dealer->batch;
    request.is_interrupted = batch->is_interrupted;
    if (outcome)
        request.error.kind = RUNG_ERROR_NONE;
    else if (request.error.kind == RUNG_ERROR_NONE)
        request.task = NO_TASK;
    return rung_ranks_self(batch->ranks) == 0 ? obey(dealer, 0, &request, outcome)
                                              : ask_rank_zero(batch, &request, outcome);
}

static json_t *receive_outcome(struct rung_ranks *ranks, uint32_t from, struct rung_error *error)
{
    struct rung_delivery delivery = rung_ranks_receive(ranks, from, TAG_OUTCOME);
    json_t *outcome = json_loadb(delivery.bytes, delivery.size, 0, NULL);
    free(delivery.bytes);
    if (!outcome)
        host_error(error, "receive an outcome", ENOMEM);
    return outcome;
}

void dealer_serve(struct dealer *dealer)
{
    struct rung_ranks *ranks = dealer->batch->ranks;
    while (ranks && rung_ranks_probe(ranks, RUNG_ANY_RANK, TAG_REQUEST)) {
        uint32_t from = RUNG_ANY_RANK;
        struct request request;
        receive_into(ranks, &from, TAG_REQUEST, &request, sizeof request);
        bool has_outcome = request.task != NO_TASK && request.error.kind == RUNG_ERROR_NONE;
        json_t *outcome = has_outcome ? receive_outcome(ranks, from, &request.error) : NULL;
        struct answer answer = {.task = obey(dealer, from, &request, outcome)};
        answer.is_interrupted = dealer->batch->is_interrupted;
        rung_ranks_send(ranks, from, TAG_ANSWER, &answer, sizeof answer);
    }
}
