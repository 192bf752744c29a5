# A memory workload on each core, through private caches and a shared last level onto DRAM.
#   rung run topologies/memory-workloads.yaml --set workload=false_sharing --set cores=8
include: [modules/caches.yaml, modules/ddr.yaml]

clock: 3GHz

params:
  cores: {default: 4, min: 1}
  # In `handoff` each even core produces for the next, so `cores` must be even.
  workload: {default: stream, choices: [stream, random, chase, false_sharing, handoff]}
  requests: 300_000  # of each core
  footprint: 16KiB if workload == handoff else 16MiB  # of each array, region or buffer
  device: {default: ddr4_2400, choices: [ddr3_1333, ddr4_2400, ddr4_3200]}
  channels: 2

units:
  core[c < cores]:
    - where: workload == false_sharing
      type: mem.false_sharing
      requests: requests
    - where: workload == handoff and c % 2 == 1
      type: mem.consumer
    - type: >-
        mem.stream if workload == stream else mem.random if workload == random else
        mem.chase if workload == chase else mem.producer
      requests: requests
      footprint: footprint
      base: 3 * c * footprint
  private[c < cores]: {type: private_caches}
  l3: {type: shared_cache, banks: cores}
  dram: {type: device, channels: channels}

links:
  - core[c].port <-> private[c].data
  - link: core[c].partner <-> core[c + 1].partner
    where: workload == handoff and c % 2 == 0
  - private[c].down[0] <-> l3.up[c]
  - l3.down[0] <-> dram.up[0]
