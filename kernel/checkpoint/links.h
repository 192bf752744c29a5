/* The messages and freed slots that are on the links. */
#ifndef RUNG_CHECKPOINT_LINKS_H
#define RUNG_CHECKPOINT_LINKS_H

#include "checkpoint/bytes.h"
#include "engine/traffic.h"

void rung_links_write(struct rung_buffer *buffer, const struct rung_plan *plan, rung_cycle now);

/* The messages stay in `saved`, where a fault shows too. Finish the traffic in any case. */
void rung_links_read(struct rung_slice *saved, const struct rung_plan *plan, rung_cycle now,
                     struct rung_traffic *traffic);

#endif
