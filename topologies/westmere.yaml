# The six-core Xeon L5640 of the ZSim paper's table 2. docs/chips.md lists what differs.
include: [modules/cores.yaml, modules/ddr.yaml, modules/programs.yaml]

params:
  cores: {default: 6, min: 1}

clock: 2.27GHz

units:
  cpu[c < cores]: {type: westmere}
  # With its two links, a bank takes 14 cycles.
  l3: {type: tiled_cache, columns: cores, rows: 1, bank_size: 2MiB, ways: 16, latency: 12}
  dram: {type: ddr3_1333, channels: 3, ranks: 4, rows: 32768, page: closed, scheduler: fcfs, wrap: true}

links:
  - cpu[c].down[0] <-> l3.up[c]
  - {link: "l3.down[0] <-> dram.up[0]", latency: 10}

set:
  l3.noc.wraps: true
  l3.router_stages: 1
