/* A coordinator's links to its endpoints. */
#ifndef MODELS_TRAFFIC_WIRING_H
#define MODELS_TRAFFIC_WIRING_H

#include <rung/base.h>

/* A port array is too short for a data centre, so node n is on port n % size of bank n / size. */
enum {
    BANK_COUNT = 4,
    BANK_SIZE = 65536
};

/* Refuses the topology unless each endpoint is on its own port, by links that can never fill. */
bool rung_coordinator_check_wiring(void *unit);

#endif
