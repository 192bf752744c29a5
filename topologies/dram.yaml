# One workload straight on a DRAM controller. The base clock is the DRAM's own, unless you set it.
#   rung run topologies/dram.yaml --set device=ddr4_3200 --set workload=random
#   rung run topologies/dram.yaml --set trace=requests.trace
include: modules/ddr.yaml

params:
  device: {default: ddr4_2400, choices: [ddr3_1333, ddr4_2400, ddr4_3200]}
  workload: {default: stream, choices: [stream, random, chase]}
  trace: ""             # replaces the workload
  requests: 1_000_000 if trace == "" else 0
  footprint: 2GiB       # what the smallest device holds
  outstanding: 1024     # enough to keep every queue full
  frequency: 2GHz / 3 if device == ddr3_1333 else 1200MHz if device == ddr4_2400 else 1600MHz

clock: frequency

units:
  client:
    - where: trace != ""
      type: mem.trace
      file: trace
      frequency: frequency
      requests: requests
      outstanding: outstanding
    - where: workload == stream
      type: mem.stream
      footprint: min(2MiB, footprint)
      spread: footprint
      requests: requests
      outstanding: outstanding
    - where: workload == random
      type: mem.random
      footprint: footprint
      requests: requests
      outstanding: outstanding
    - {type: mem.chase, footprint: footprint, requests: requests}
  dram: {type: device}

links:
  - client.port <-> dram.up[0]
