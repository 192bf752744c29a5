# The PriME paper's tiled chip: up to 2,048 light cores on a mesh, for several programs at once.
# docs/chips.md lists what differs from its table 2.
#   rung run manycore --set programs=2 --set 'program[p].workload=trace${p}.rung'
include: [modules/cores.yaml, modules/programs.yaml]

params:
  cores: {default: 256, min: 1}
  noc: {default: light, choices: [light, flit]}
  columns: {default: "2 ** ceil(log2(max(cores, 1)) / 2)", min: 1}
  rows: ceil(cores / max(columns, 1))
  # The chip has no third level, but a directory is always a cache. So the memory's time is spent
  # in the directory, and a line that it still holds comes no sooner than any other.
  directory_latency: 100
  memory_latency: 0

clock: 2.66GHz

units:
  cpu[c < cores]: {type: light, l2_ways: 16}
  directory:
    type: tiled_cache
    columns: columns
    rows: rows
    model: noc
    router_stages: 2
    flit_bytes: 4
    bank_size: 512KiB
    latency: directory_latency
    memories: columns * rows
  memory[t < columns * rows]: {type: mem.fixed, latency: memory_latency}

links:
  - cpu[c].down[0] <-> directory.up[c]
  - directory.down[t] <-> memory[t].up[0]

set:
  program.sample: 100
