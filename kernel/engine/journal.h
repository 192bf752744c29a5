/* What the tapped units of one cluster have done in the current step. */
#ifndef RUNG_ENGINE_JOURNAL_H
#define RUNG_ENGINE_JOURNAL_H

#include <rung/core.h>

enum rung_record_kind {
    RUNG_RECORD_SEND,
    RUNG_RECORD_TAKE,
    RUNG_RECORD_LOG,
};

/* A message, padding and all, or a line of text follows. */
struct rung_journal_record {
    rung_cycle cycle;
    uint32_t unit;
    uint32_t link; /* RUNG_NONE for a line */
    uint32_t kind;
    uint32_t size;
};

struct rung_journal {
    char *records; /* in the order in which they happened */
    size_t used, capacity;
    bool has_overflowed; /* the host had no more memory */

    /* A sender writes its message only after the send is noted, so the copy is made later. */
    struct {
        size_t record, size; /* a size of 0 means that nothing is owed */
        uint32_t channel;    /* whose parcel holds the message, or RUNG_NONE for the cluster */
        size_t offset;       /* in that, since a parcel may move */
    } owed;
};

static inline size_t rung_record_bytes(const struct rung_journal_record *record)
{
    return sizeof *record + ((size_t)record->size + 7) / 8 * 8;
}

struct rung_cluster;

void rung_journal_send(struct rung_cluster *cluster, const struct rung_outlet *outlet,
                       const void *message);
void rung_journal_take(struct rung_cluster *cluster, uint32_t inlet,
                       const struct rung_letter *letter);

/* Call it before reading the records, and before the next step. */
void rung_journal_complete(struct rung_cluster *cluster);

#endif
