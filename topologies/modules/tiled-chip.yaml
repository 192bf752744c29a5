# What the tiled chips share: a core and a bank of the coherent third level in each tile of a mesh.
# A file that includes this declares `cpu[c < cores]`.
include: [cores.yaml, ddr.yaml, programs.yaml]

params:
  cores: {default: 16, min: 1}
  columns: {default: "2 ** ceil(log2(max(cores, 1)) / 2)", min: 1}
  rows: ceil(cores / max(columns, 1))
  noc: {default: light, choices: [light, flit]}
  bank_size: 1MiB
  memories: {default: ceil(cores / 8), min: 1}

clock: 2GHz

units:
  l3: {type: tiled_cache, columns: columns, rows: rows, model: noc, bank_size: bank_size, memories: memories}
  dram[m < memories]: {type: ddr4_2400, wrap: true}

links:
  - cpu[c].down[0] <-> l3.up[c]
  - {link: "l3.down[m] <-> dram[m].up[0]", latency: 10}
