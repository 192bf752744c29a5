#include "client.h"

#include <inttypes.h>

uint64_t rung_client_elements(void *unit, uint64_t footprint, uint32_t stride)
{
    if (footprint % stride != 0)
        rung_refuse(unit, "footprint",
                    "a stride of %u bytes does not divide a footprint of %" PRIu64 " bytes", stride,
                    footprint);
    return footprint / stride;
}

void rung_client_outstanding(void *unit, const struct client *client)
{
    if (client->in_flight > 0)
        rung_outstanding(unit, "%u unanswered requests", client->in_flight);
}
