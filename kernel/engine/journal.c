#include "engine/journal.h"

#include "base/format.h"
#include "engine/channel.h"
#include "engine/inspect.h"

#include <rung/log.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *holder_of_letters(const struct rung_cluster *cluster, uint32_t channel)
{
    if (channel == RUNG_NONE)
        return (const char *)cluster;
    return (const char *)cluster->channels[channel].parcels[cluster->parity];
}

void rung_journal_complete(struct rung_cluster *cluster)
{
    struct rung_journal *journal = &cluster->journal;
    if (!journal->owed.size)
        return;
    memcpy(journal->records + journal->owed.record,
           holder_of_letters(cluster, journal->owed.channel) + journal->owed.offset,
           journal->owed.size);
    journal->owed.size = 0;
}

static bool is_noting(struct rung_cluster *cluster)
{
    rung_journal_complete(cluster);
    const struct rung_observer *observer = cluster->plan->observer;
    return cluster->core.now >= observer->from && cluster->core.now < observer->to;
}

/* Returns where the record's bytes go, or NULL. */
static char *add(struct rung_journal *journal, struct rung_journal_record record)
{
    size_t needed = journal->used + rung_record_bytes(&record);
    if (needed > journal->capacity) {
        char *grown = reallocarray(journal->records, needed, 2);
        journal->has_overflowed |= !grown;
        if (!grown)
            return NULL;
        journal->records = grown;
        journal->capacity = 2 * needed;
    }
    char *start = journal->records + journal->used;
    journal->used = needed;
    memcpy(start, &record, sizeof record);
    return start + sizeof record;
}

void rung_journal_send(struct rung_cluster *cluster, const struct rung_outlet *outlet,
                       const void *message)
{
    if (!is_noting(cluster))
        return;
    struct rung_journal *journal = &cluster->journal;
    const struct rung_route *route = &cluster->routes[outlet->route];
    char *bytes = add(journal, (struct rung_journal_record){cluster->core.now,
                                                            cluster->unit_of_local[outlet->sender],
                                                            rung_link_of_outlet(cluster, outlet),
                                                            RUNG_RECORD_SEND, route->message_size});
    if (!bytes)
        return;
    journal->owed.record = (size_t)(bytes - journal->records);
    journal->owed.size = route->message_size;
    journal->owed.channel = route->forth.channel;
    journal->owed.offset =
        (size_t)((const char *)message - holder_of_letters(cluster, route->forth.channel));
}

void rung_journal_take(struct rung_cluster *cluster, uint32_t inlet,
                       const struct rung_letter *letter)
{
    if (!is_noting(cluster))
        return;
    uint32_t receiver = letter->receiver & ~RUNG_LETTER_MARK;
    uint32_t size = cluster->routes[letter->route].message_size;
    char *bytes = add(&cluster->journal,
                      (struct rung_journal_record){
                          cluster->core.now, cluster->unit_of_local[receiver],
                          rung_link_of_inlet(cluster, receiver, inlet), RUNG_RECORD_TAKE, size});
    if (bytes)
        memcpy(bytes, letter + 1, size);
}

void rung_log_line_(const void *unit, const char *format, ...)
{
    struct rung_cluster *cluster = rung_cluster_of(unit);
    uint32_t self = rung_cluster_unit_at(cluster, unit);
    if (!cluster->core.is_logging || !cluster->plan->observer->tapped[self] || !is_noting(cluster))
        return;
    char line[RUNG_LOG_BYTES_MAX + 1] = "";
    va_list arguments;
    va_start(arguments, format);
    (void)rung_format_list(line, sizeof line, format, arguments);
    va_end(arguments);
    size_t length = strlen(line);
    if (length && line[length - 1] == '\n')
        line[--length] = '\0';
    char *bytes =
        add(&cluster->journal, (struct rung_journal_record){cluster->core.now, self, RUNG_NONE,
                                                            RUNG_RECORD_LOG, (uint32_t)length + 1});
    if (bytes)
        memcpy(bytes, line, length + 1);
}
