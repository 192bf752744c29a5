/*
 * What a rank tells its neighbours after each window: the parcels for their clusters, and a report
 * of when it next has work and whether it has news. Each rank passes on the reports that it hears,
 * so a few windows later all hold the same *verdict* on that window, without a collective call.
 */
#ifndef RUNG_ENGINE_EXCHANGE_H
#define RUNG_ENGINE_EXCHANGE_H

#include "engine/channel.h"
#include "sync/ladder.h"

struct rung_exchange;

/* Collective, once the clusters are laid out. Tells the plan where cut links end on other ranks. */
struct rung_exchange *rung_exchange_create(struct rung_plan *plan,
                                           struct rung_cluster_channel *channels,
                                           struct rung_error *error);
void rung_exchange_destroy(struct rung_exchange *exchange);

/* Whether a parcel for another rank holds anything. */
bool rung_exchange_has_mail(const struct rung_exchange *exchange);

/*
 * After a window: sends the report, and the parcels or else drops them. Returns the latest verdict,
 * which is recent enough for any request in it to lie ahead.
 */
struct rung_report rung_exchange_send(struct rung_exchange *exchange, struct rung_report report,
                                      bool sends_parcels);

/* Any worker, in a step: files the cluster's parcels from other ranks, and waits for them first. */
void rung_exchange_import(struct rung_exchange *exchange, uint32_t number);

/* Collective: leaves no message under way, and returns the verdict on the last window. */
struct rung_report rung_exchange_catch_up(struct rung_exchange *exchange, uint32_t flags);

#endif
