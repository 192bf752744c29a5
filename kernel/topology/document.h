/* Makes nodes of one YAML document. */
#ifndef RUNG_TOPOLOGY_DOCUMENT_H
#define RUNG_TOPOLOGY_DOCUMENT_H

#include "topology/node.h"

#include <stdio.h>

#define RUNG_NODES_MAX UINT64_C(100000000)
#define RUNG_ALIAS_NODES_MAX UINT64_C(20000000)

/* What the documents of one load have used of those limits, and of the one on bytes. */
struct rung_document_totals {
    uint64_t bytes, nodes, alias_nodes;
};

/* Closes `file`, even on failure. An empty file gives a null node. */
const struct rung_node *rung_document_read(struct rung_load *load, const char *name, FILE *file,
                                           struct rung_document_totals *totals);

#endif
