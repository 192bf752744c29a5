# What drives a network. A topology that includes this sets `endpoint_type` and `nodes`, declares its
# endpoints with `type: endpoint` and, where `coordinated`, links them to `coordinator.node`.
params:
  traffic: uniform
  target: -1
  hotspot_share: 0.2
  pattern_seed: 0
  injection: bernoulli
  burst: 8
  flow_bytes: 0
  flow_sizes: ""
  size_unit: 1
  mtu: 4000
  replay: ""
  generate: ""
  packet_log: ""
  flow_log: ""
  link_log: ""
  traffic_files: ${flow_sizes}${replay}${generate}${packet_log}${flow_log}${link_log}
  coordinated: flow_bytes > 0 or traffic_files != ""

modules:
  endpoint:
    type: endpoint_type
    traffic: traffic
    target: target
    hotspot_share: hotspot_share
    pattern_seed: pattern_seed
    injection: injection
    burst: burst
    flow_bytes: flow_bytes
    flow_sizes: flow_sizes
    size_unit: size_unit
    mtu: mtu

  # Joins the coordinator's banks of ports into one array.
  traffic_coordinator:
    params: {bank: 65536}
    units:
      unit:
        type: traffic.coordinator
        replay: replay
        generate: generate
        packet_log: packet_log
        flow_log: flow_log
        link_log: link_log
    ports:
      node[n < nodes]:
        - {where: n < bank, port: "unit.bank0[n]"}
        - {where: n < 2 * bank, port: "unit.bank1[n - bank]"}
        - {where: n < 3 * bank, port: "unit.bank2[n - 2 * bank]"}
        - {port: "unit.bank3[n - 3 * bank]"}

units:
  coordinator: {type: traffic_coordinator, where: coordinated}
