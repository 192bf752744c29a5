# The ScaleSimulator paper's first chip: 32 light cores with private L1 and L2, a coherent L3, and a light NoC.
include: modules/tiled-chip.yaml

params:
  cores: {default: 32, min: 1}

units:
  cpu[c < cores]: {type: light}
