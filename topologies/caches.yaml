# Random loads and stores from each core, through private caches and a shared last level.
include: modules/caches.yaml

params:
  cores: {default: 4, min: 1}
  requests: 1_000_000  # of each core
  footprint: 1MiB
  shared: false        # whether all cores use the same addresses
  network: {default: crossbar, choices: [crossbar, mesh]}

units:
  core[c < cores]:
    type: mem.random
    requests: requests
    footprint: footprint
    base: 0 if shared else c * footprint
  private[c < cores]: {type: private_caches}
  l3:
    - {where: network == crossbar, type: shared_cache, banks: cores}
    - {type: tiled_cache, columns: ceil(sqrt(cores))}
  memory: {type: mem.fixed}

links:
  - core[c].port <-> private[c].data
  - private[c].down[0] <-> l3.up[c]
  - l3.down[0] <-> memory.up[0]
