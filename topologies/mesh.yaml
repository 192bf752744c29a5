# A k-by-k mesh with a terminal at each router. The defaults are those of a common BookSim set-up.
include: [modules/noc.yaml, modules/traffic.yaml]

params:
  k: {default: 8, min: 1}
  rows: k
  wraps: false
  model: {default: flit, choices: [flit, light]}
  routing: dimension_order
  vcs: 4
  buffer: 8           # flits in each virtual channel
  routing_delay: 1
  vc_delay: 1
  crossbar_delay: 1
  credit_delay: 0
  wire_delay: 1
  packet_flits: {default: 4, min: 1}
  flit_bytes: 16
  load: 0.1           # flits per node per cycle
  duration: 1_000_000 # cycles for which the terminals create packets, on average
  flow_flits: max(1, flow_bytes / flit_bytes) if flow_bytes > 0 else packet_flits
  packets: ceil(load * duration / flow_flits)
  nodes: k * rows
  endpoint_type: noc.terminal

units:
  net:
    type: noc_mesh
    columns: k
    rows: rows
    wraps: wraps
    model: model
    routing: routing
    vcs: vcs
    buffer: buffer
    routing_delay: routing_delay
    vc_delay: vc_delay
    crossbar_delay: crossbar_delay
    credit_delay: credit_delay
    wire_delay: wire_delay
    interfaces: false
  terminal[n < nodes]:
    type: endpoint
    packet_flits: packet_flits
    flit_bytes: flit_bytes
    load: load
    packets: packets

links:
  - link: terminal[n].port <-> net.local[n]
    capacity: 3       # one to spare, as in modules/noc.yaml
  - link: terminal[n].control <-> coordinator.node[n]
    where: coordinated
    latency: 1 + wire_delay
    width: 2
