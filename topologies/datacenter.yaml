# The data centre of the ScaleSimulator paper: 128,000 hosts under 5,500 switches in three tiers.
include: modules/traffic.yaml

params:
  pods: 40
  edges: 50          # edge switches in a pod
  planes: 50         # aggregation switches in a pod, each with its own plane of cores
  cores: 30          # core switches in a plane
  hosts: 64          # on an edge switch
  packets: 3_000_000 # in all
  load: 0.01         # share of a link's rate
  packet_bytes: 64
  bandwidth: 64      # bytes a cycle
  latency: 5
  pipeline: 4
  buffer: 16         # packets at each input
  queueing: voq
  all_hosts: pods * edges * hosts
  nodes: all_hosts
  endpoint_type: net.host

units:
  host[p < pods, e < edges, h < hosts]:
    type: endpoint
    packets: (packets + all_hosts - 1 - ((p * edges + e) * hosts + h)) // all_hosts
    load: load
    packet_bytes: packet_bytes
    bandwidth: bandwidth
  edge[p < pods, e < edges]: &switch
    type: net.switch
    ports: max(128, pods)
    bandwidth: bandwidth
    pipeline: pipeline
    buffer: buffer
    queueing: queueing
  agg[p < pods, a < planes]: *switch
  core[a < planes, c < cores]: *switch

links:
  - link: host[p, e, h].port <-> edge[p, e].down[h]
    latency: latency
  - link: edge[p, e].up[a] <-> agg[p, a].down[e]
    latency: latency
  - link: agg[p, a].up[c] <-> core[a, c].down[p]
    latency: latency
  - link: host[p, e, h].control <-> coordinator.node[(p * edges + e) * hosts + h]
    where: coordinated
    latency: latency
    width: 2
