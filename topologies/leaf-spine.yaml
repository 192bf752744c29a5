# Two tiers: every leaf switch has a link to every spine, four times as fast as a host's.
include: modules/traffic.yaml

params:
  leaves: 16
  spines: 8
  hosts: 32          # on a leaf
  packets: 1000      # from each host
  load: 0.4
  packet_bytes: 1024
  bandwidth: 32      # bytes a cycle, of a host's link
  nodes: leaves * hosts
  endpoint_type: net.host

units:
  host[l < leaves, h < hosts]:
    type: endpoint
    packets: packets
    load: load
    packet_bytes: packet_bytes
    bandwidth: bandwidth
  leaf[l < leaves]: {type: net.switch, bandwidth: bandwidth, up_bandwidth: 4 * bandwidth}
  spine[s < spines]: {type: net.switch, bandwidth: 4 * bandwidth}

links:
  - link: host[l, h].port <-> leaf[l].down[h]
    latency: 10
  - link: leaf[l].up[s] <-> spine[s].down[l]
    latency: 50
  - link: host[l, h].control <-> coordinator.node[l * hosts + h]
    where: coordinated
    latency: 10
    width: 2
