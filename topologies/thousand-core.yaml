# The ZSim paper's tiled chip: 1,024 cores, in tiles of 16 that share an L2.
# docs/chips.md lists what differs from its table 3.
include: [modules/cores.yaml, modules/ddr.yaml, modules/programs.yaml]

params:
  tiles: {default: 64, min: 1}
  core: {default: westmere, choices: [westmere, skylake, light]}
  noc: {default: light, choices: [light, flit]}
  cores: {default: 16 * tiles, min: 1, max: 16 * tiles}
  built: ceil(cores / 16)  # a tile without cores is left out
  columns: {default: "2 ** ceil(log2(max(built, 1)) / 2)", min: 1}
  rows: ceil(built / max(columns, 1))

clock: 2GHz

modules:
  core_with_l1:
    params:
      accesses: 1 if core == light else 2 if core == westmere else 3
    units:
      core:
        - {where: core == light, type: light_core, buffer_latency: 4}
        - {type: "${core}_core"}
      l1i: {type: mem.cache, size: 32KiB, ways: 4, latency: 1}
      l1d: {type: mem.cache, size: 32KiB, ways: 8, latency: 0, ports: accesses}
    links:
      - core.code <-> l1i.cpu
      - {link: core.data <-> l1d.cpu, latency: 2, width: accesses}
    ports:
      threads: core.threads

# With the links to and from it, each cache takes the table's 3, 4, 8 or 12 cycles.
units:
  cpu[c < cores]: {type: core_with_l1}
  l2[t < built]: {type: mem.cache, size: 4MiB, ways: 8, latency: 6, mshrs: 64, write_buffers: 64}
  l3:
    type: tiled_cache
    columns: columns
    rows: rows
    model: noc
    router_stages: 2
    bank_size: 8MiB
    ways: 16
    latency: 8
    memories: built
  dram[t < built]:
    {type: ddr3_1333, channels: 2, ranks: 4, rows: 32768, page: closed, scheduler: fcfs, wrap: true}

links:
  - cpu[c].l1i.down[0] <-> l2[c // 16].up[c % 16 * 2]
  - cpu[c].l1d.down[0] <-> l2[c // 16].up[c % 16 * 2 + 1]
  - l2[t].down[0] <-> l3.up[t]
  - {link: "l3.down[t] <-> dram[t].up[0]", latency: 10}

set:
  program.sample: 100
