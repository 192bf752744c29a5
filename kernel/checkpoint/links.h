/* The messages and freed slots that are on the links. */
#ifndef RUNG_CHECKPOINT_LINKS_H
#define RUNG_CHECKPOINT_LINKS_H

#include "checkpoint/items.h"
#include "engine/traffic.h"

void rung_links_write(struct rung_packer *packer, const struct rung_plan *plan, rung_cycle now);

/* Those of links with an end on this rank. Finish the traffic in any case. */
void rung_links_read(struct rung_unpacker *unpacker, const struct rung_plan *plan,
                     struct rung_link_traffic *traffic);

#endif
