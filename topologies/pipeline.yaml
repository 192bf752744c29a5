# The textbook's five-stage pipeline, with one unit for each stage and explicit stall ports.
# A stage takes two cycles of the base clock, so that a first-level cache answers within one.
include: [modules/cores.yaml, modules/programs.yaml]

params:
  cores: {default: 1, min: 1}
  forwarding: true
  predicts: false

clock: 2GHz

units:
  cpu[c < cores]: {type: five_stages, period: 2, forwarding: forwarding, predicts: predicts}
  caches[c < cores]: {type: private_caches, l1i_latency: 0, l1d_latency: 0, l2_latency: 14}
  l3: {type: shared_cache, banks: cores, latency: 30}
  memory: {type: mem.fixed, latency: 120}

links:
  - cpu[c].code <-> caches[c].code
  - cpu[c].data <-> caches[c].data
  - caches[c].down[0] <-> l3.up[c]
  - l3.down[0] <-> memory.up[0]
