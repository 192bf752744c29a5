# The ScaleSimulator paper's second chip: 8 out-of-order cores, a coherent L3, and a flit-level NoC.
include: modules/tiled-chip.yaml

params:
  cores: {default: 8, min: 1}
  noc: {default: flit, choices: [light, flit]}
  bank_size: 2MiB

units:
  cpu[c < cores]: {type: skylake}
