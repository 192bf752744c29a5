#include "adapter.h"

const struct noc_fabric *rung_noc_adapter_init(void *unit, struct adapter *adapter)
{
    if (!rung_share(unit, (void *)&adapter->map, &rung_noc_map, NULL))
        return NULL;
    const struct noc_fabric *fabric = noc_fabric_of(adapter->map, rung_self(unit));
    adapter->is_light = fabric->is_light;
    adapter->vcs = fabric->vcs;
    adapter->period = fabric->period;
    adapter->lag = (fabric->crossbar_delay + 1) * (rung_cycle)fabric->period;
    uint32_t channels = fabric->is_light ? 1 : fabric->networks * fabric->vcs;
    rung_array_init(unit, &adapter->channels, channels);
    rung_array_init(unit, &adapter->lanes, fabric->networks);
    rung_queue_init(unit, &adapter->late_credits);
    store_init(unit, &adapter->store, fabric->payload);
    for (uint32_t vc = 0; vc < channels; vc++)
        adapter->channels[vc].credits = (uint16_t)fabric->buffer;
    adapter->with_credit = bit_range(0, channels);
    return fabric;
}
