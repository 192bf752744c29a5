#include "engine/exchange.h"

#include "engine/meter.h"
#include "engine/web.h"
#include "ranks/messages.h"
#include "ranks/post.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* A message is a report for each hop, and then a label and records for each parcel. */
struct wire_report {
    uint64_t next, flags;
};

struct label {
    uint32_t channel, words;
    struct label *next; /* the receiver's, for a cluster's list */
};

enum {
    REPORT_WORDS = sizeof(struct wire_report) / 8,
    LABEL_WORDS = sizeof(struct label) / 8
};

struct inbox {
    bool is_border; /* a link joins the cluster to another rank */
    struct label *first;
};

struct rung_exchange {
    const struct rung_plan *plan;
    struct rung_cluster_channel *channels;
    struct rung_post post;
    uint32_t *neighbour_of; /* by rank: its place in the post */
    uint32_t *exports;      /* the channels from here to other ranks */
    uint32_t export_count;
    struct inbox *inboxes; /* by cluster */

    /* `reports[n]` is on the window n back, from all ranks within n hops. The last is the verdict.
     */
    struct wire_report reports[RUNG_HOPS_MAX + 1];
    uint32_t hops;
    rung_cycle own_next;

    /* The next window starts before the messages are in, at the price of an older verdict. */
    bool overlaps;
    atomic_bool is_awaited;
    pthread_mutex_t lock; /* over the post, while workers run */
};

static void merge(struct wire_report *report, const uint64_t *words)
{
    struct wire_report other;
    memcpy(&other, words, sizeof other);
    report->next = rung_earlier(report->next, other.next);
    report->flags |= other.flags;
}

static void read_message(struct rung_exchange *exchange, const struct rung_postbag *bag)
{
    uint64_t *word = bag->words;
    for (uint32_t hop = 1; hop <= exchange->hops; hop++, word += REPORT_WORDS)
        merge(&exchange->reports[hop], word);
    while (word < bag->words + bag->used) {
        struct label *label = (struct label *)word;
        struct inbox *inbox = &exchange->inboxes[exchange->plan->channels[label->channel].to];
        label->next = inbox->first;
        inbox->first = label;
        word += LABEL_WORDS + label->words;
    }
}

static void collect(struct rung_exchange *exchange)
{
    if (!atomic_load_explicit(&exchange->is_awaited, memory_order_relaxed))
        return;
    rung_post_collect(&exchange->post);
    memmove(exchange->reports + 1, exchange->reports, exchange->hops * sizeof *exchange->reports);
    for (uint32_t i = 0; i < exchange->post.count; i++)
        read_message(exchange, &exchange->post.neighbours[i].in);
    atomic_store_explicit(&exchange->is_awaited, false, memory_order_release);
}

/* Whichever worker first needs the messages fetches them for all. The others only help them on. */
static void attend_post(struct rung_exchange *exchange, bool needs_messages)
{
    struct rung_patience patience = {0};
    while (atomic_load_explicit(&exchange->is_awaited, memory_order_acquire)) {
        if (pthread_mutex_trylock(&exchange->lock) == 0) {
            if (needs_messages)
                collect(exchange);
            else
                rung_post_poll(&exchange->post);
            pthread_mutex_unlock(&exchange->lock);
        }
        if (!needs_messages)
            return;
        rung_patience_spend(&patience);
    }
}

void rung_exchange_import(struct rung_exchange *exchange, uint32_t number)
{
    struct inbox *inbox = &exchange->inboxes[number];
    attend_post(exchange, inbox->is_border);
    if (!inbox->is_border)
        return;
    struct rung_cluster *cluster = exchange->plan->clusters[number];
    double since = cluster->meter ? rung_seconds() : 0;
    const struct label *label = inbox->first;
    inbox->first = NULL;
    for (; label; label = label->next)
        rung_records_unpack(cluster, (const uint64_t *)(label + 1), label->words);
    if (cluster->meter) {
        double seconds = rung_meter_lap(cluster->meter, &since);
        cluster->meter->transfer_seconds += seconds;
        cluster->meter->step_seconds += seconds;
    }
}

bool rung_exchange_has_mail(const struct rung_exchange *exchange)
{
    for (uint32_t i = 0; i < exchange->export_count; i++) {
        const struct rung_parcel *parcel = exchange->channels[exchange->exports[i]].parcels[0];
        if (parcel && parcel->used)
            return true;
    }
    return false;
}

static struct rung_neighbour *neighbour_at(struct rung_exchange *exchange, uint32_t cluster)
{
    uint32_t rank = rung_plan_rank(exchange->plan, cluster);
    return &exchange->post.neighbours[exchange->neighbour_of[rank]];
}

static void pack_parcel(struct rung_exchange *exchange, uint32_t channel,
                        const struct rung_parcel *parcel)
{
    struct rung_neighbour *neighbour = neighbour_at(exchange, exchange->plan->channels[channel].to);
    uint64_t *words = rung_post_extend(&exchange->post, neighbour, LABEL_WORDS + parcel->used);
    *(struct label *)words = (struct label){channel, (uint32_t)parcel->used, NULL};
    memcpy(words + LABEL_WORDS, parcel->words, parcel->used * sizeof *words);
}

struct rung_report rung_exchange_send(struct rung_exchange *exchange, struct rung_report report,
                                      bool sends_parcels)
{
    struct rung_post *post = &exchange->post;
    collect(exchange);
    exchange->own_next = report.next;
    exchange->reports[0] = (struct wire_report){report.next, report.flags};
    for (uint32_t i = 0; i < post->count; i++)
        memcpy(rung_post_extend(post, &post->neighbours[i], exchange->hops * REPORT_WORDS),
               exchange->reports, exchange->hops * sizeof *exchange->reports);
    for (uint32_t i = 0; i < exchange->export_count; i++) {
        struct rung_parcel *parcel = exchange->channels[exchange->exports[i]].parcels[0];
        if (!parcel || !parcel->used)
            continue;
        if (sends_parcels)
            pack_parcel(exchange, exchange->exports[i], parcel);
        parcel->used = 0;
    }
    /* Parcels that a failed rank has left unread are about to be overwritten. */
    for (uint32_t i = 0; !sends_parcels && i < exchange->plan->cluster_count; i++)
        exchange->inboxes[i].first = NULL;
    rung_post_send(post);
    atomic_store_explicit(&exchange->is_awaited, true, memory_order_relaxed);
    if (!exchange->overlaps)
        collect(exchange);
    struct wire_report verdict = exchange->reports[exchange->hops];
    return (struct rung_report){verdict.next, (uint32_t)verdict.flags};
}

struct rung_report rung_exchange_catch_up(struct rung_exchange *exchange, uint32_t flags)
{
    enum {
        FLAGS = 2
    };
    collect(exchange);
    uint64_t least[1 + FLAGS] = {exchange->own_next};
    for (uint32_t bit = 0; bit < FLAGS; bit++)
        least[1 + bit] = !(flags >> bit & 1);
    rung_ranks_least(exchange->post.ranks, least, 1 + FLAGS);
    struct rung_report verdict = {.next = least[0]};
    for (uint32_t bit = 0; bit < FLAGS; bit++)
        verdict.flags |= (uint32_t)!least[1 + bit] << bit;
    for (uint32_t hop = 0; hop <= exchange->hops; hop++)
        exchange->reports[hop] = (struct wire_report){verdict.next, 0};
    return verdict;
}

/* An outlet names its receiver's inlet and seat, which only the receiver's rank has laid out. */
static void introduce_receivers(struct rung_exchange *exchange, struct rung_plan *plan)
{
    struct rung_post *post = &exchange->post;
    for (uint32_t i = 0; i < plan->topology->link_count; i++) {
        rung_netlist_pass(plan->topology, i);
        const struct rung_netlist_link *link = &plan->topology->links[i];
        if (rung_plan_holds(plan, link->from.unit) || !rung_plan_holds(plan, link->to.unit))
            continue;
        uint64_t anchor = *rung_plan_anchor(plan, link->to.unit, link->to.row);
        *rung_post_extend(post, neighbour_at(exchange, plan->seats[link->from.unit].cluster), 1) =
            anchor << 32 | plan->seats[link->to.unit].local;
    }
    rung_post_send(post);
    rung_post_collect(post);
    for (uint32_t i = plan->topology->link_count; i-- > 0;) {
        rung_netlist_pass(plan->topology, i);
        const struct rung_netlist_link *link = &plan->topology->links[i];
        if (!rung_plan_holds(plan, link->from.unit) || rung_plan_holds(plan, link->to.unit))
            continue;
        struct rung_postbag *bag = &neighbour_at(exchange, plan->seats[link->to.unit].cluster)->in;
        uint64_t word = bag->words[--bag->used];
        *rung_plan_anchor(plan, link->to.unit, link->to.row) = (uint32_t)(word >> 32);
        plan->seats[link->to.unit].local = (uint32_t)word;
    }
}

static bool allocate(struct rung_exchange *exchange, const struct rung_web *web)
{
    const struct rung_plan *plan = exchange->plan;
    exchange->neighbour_of = calloc(plan->ranks->count, sizeof *exchange->neighbour_of);
    exchange->exports = calloc((size_t)plan->channel_count + 1, sizeof *exchange->exports);
    exchange->inboxes = calloc(plan->cluster_count, sizeof *exchange->inboxes);
    if (!rung_post_init(&exchange->post, plan->ranks, web->is_neighbour) ||
        !exchange->neighbour_of || !exchange->exports || !exchange->inboxes)
        return false;
    for (uint32_t i = 0; i < exchange->post.count; i++)
        exchange->neighbour_of[exchange->post.neighbours[i].rank] = i;
    for (uint32_t i = 0; i < plan->channel_count; i++) {
        struct rung_channel_ends ends = plan->channels[i];
        if (ends.from < plan->cluster_count && ends.to >= plan->cluster_count) {
            exchange->exports[exchange->export_count++] = i;
            exchange->inboxes[ends.from].is_border = true;
        }
    }
    return true;
}

static bool can_overlap(const struct rung_exchange *exchange)
{
    const struct rung_plan *plan = exchange->plan;
    bool has_inland = false;
    for (uint32_t i = 0; i < plan->cluster_count; i++)
        has_inland |=
            !exchange->inboxes[i].is_border && plan->first_member[i] < plan->first_member[i + 1];
    return rung_ranks_any(plan->ranks, has_inland) &&
           (exchange->hops + 1) * plan->window <= plan->topology->stop_delay;
}

struct rung_exchange *rung_exchange_create(struct rung_plan *plan,
                                           struct rung_cluster_channel *channels,
                                           struct rung_error *error)
{
    struct rung_web web;
    struct rung_exchange *exchange = NULL;
    bool done = rung_web_init(&web, plan, error);
    if (done) {
        exchange = rung_ranks_resize(plan->ranks, NULL, sizeof *exchange);
        *exchange = (struct rung_exchange){.plan = plan,
                                           .channels = channels,
                                           .hops = web.hops,
                                           .lock = PTHREAD_MUTEX_INITIALIZER};
        done = rung_ranks_agree(plan->ranks,
                                allocate(exchange, &web) || rung_error_no_memory(error), error);
    }
    free(web.is_neighbour);
    if (!done) {
        rung_exchange_destroy(exchange);
        return NULL;
    }
    exchange->overlaps = can_overlap(exchange);
    introduce_receivers(exchange, plan);
    return exchange;
}

void rung_exchange_destroy(struct rung_exchange *exchange)
{
    if (!exchange)
        return;
    rung_post_finish(&exchange->post);
    free(exchange->neighbour_of);
    free(exchange->exports);
    free(exchange->inboxes);
    free(exchange);
}
