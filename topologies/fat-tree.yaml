# A three-tier fat tree of k-port switches, with k^3 / 4 hosts. The defaults are htsim's usual ones.
include: modules/traffic.yaml

params:
  k: {default: 16, min: 2}
  packets: 500       # from each host
  load: 0.5
  packet_bytes: 4000
  bandwidth: 100Gbps
  latency: 1us
  pipeline: 0
  buffer: 35         # packets at each input
  store_and_forward: true
  spray: true        # the packets of a flow take paths of their own
  mtu: packet_bytes
  # The smallest packets that must be able to keep a link busy. A file's flows may have any size.
  small_bytes: >-
    min(packet_bytes, 64) if replay != "" or flow_sizes != "" else
    flow_bytes // ceil(flow_bytes / max(mtu, packet_bytes)) if flow_bytes > 0 else packet_bytes
  # Packets on a link: those that fill it there and back.
  wire: 2 + ceil(2 * ceil(latency) / ceil(small_bytes / bandwidth))
  half: k / 2
  nodes: k * half * half
  endpoint_type: net.host

units:
  host[p < k, e < half, h < half]:
    type: endpoint
    packets: packets
    load: load
    spray: spray
    packet_bytes: packet_bytes
    bandwidth: bandwidth
  edge[p < k, e < half]: &switch
    type: net.switch
    ports: k
    bandwidth: bandwidth
    pipeline: pipeline
    buffer: buffer
    store_and_forward: store_and_forward
  agg[p < k, a < half]: *switch
  core[a < half, c < half]: *switch

links:
  - &wire
    link: host[p, e, h].port <-> edge[p, e].down[h]
    latency: latency
    capacity: wire
  - {<<: *wire, link: "edge[p, e].up[a] <-> agg[p, a].down[e]"}
  - {<<: *wire, link: "agg[p, a].up[c] <-> core[a, c].down[p]"}
  - link: host[p, e, h].control <-> coordinator.node[(p * half + e) * half + h]
    where: coordinated
    latency: latency
    width: 2
