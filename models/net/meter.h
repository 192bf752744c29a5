/*
 * The load on each link. A packet's path depends on its flow alone, so the meter retraces it once
 * the packet has arrived, and the switches pay nothing for being measured.
 */
#ifndef MODELS_NET_METER_H
#define MODELS_NET_METER_H

#include "traffic/messages.h"

#include <stdio.h>

struct meter {
    const struct routes *routes;
    const struct link_map *map;
    struct link_load {
        uint64_t packets, bytes, busy_cycles;
    } * loads;
};

/* `unit` holds the meter. It is refused unless `endpoint` is a net.host. */
bool rung_meter_init(void *unit, struct meter *meter, uint32_t endpoint);

void rung_meter_count(struct meter *meter, const struct traffic_report *delivered);

/* A CSV row for each link: from, to, packets, bytes, busy cycles, and their share of the run. */
void rung_meter_write(const void *unit, const struct meter *meter, FILE *file);

#endif
