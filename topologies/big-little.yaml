# Out-of-order cores beside light ones that run at half the clock. Threads go to the big ones first.
include: modules/tiled-chip.yaml

params:
  cores: {default: 8, min: 1}
  big: {default: ceil(cores / 4), min: 0, max: cores}

units:
  cpu[c < cores]:
    - {where: c < big, type: skylake}
    - {type: light, period: 2, tick: 2, l1i_size: 16KiB, l1d_size: 16KiB, l1d_ways: 4, l2_size: 128KiB}
