# Presets of mem.dram: one 64-bit channel with two ranks of x8 devices. Timings count ticks.
modules:
  ddr3_1333: # 1 Gb devices, 2 GiB
    type: mem.dram
    frequency: 2GHz / 3
    ranks: 2
    bank_groups: 1
    banks: 8
    rows: 16384
    columns: 1024
    CL: 10
    CWL: 7
    tRCD: 10
    tRP: 10
    tRAS: 24
    tRTP: 5
    tWR: 10
    tCCD_S: 4
    tRRD_S: 4
    tWTR_S: 5
    tFAW: 20
    tRTRS: 1
    tRFC: 74
    tREFI: 5200

  ddr4_2400: # 8 Gb devices, 16 GiB
    type: mem.dram
    frequency: 1200MHz
    ranks: 2
    bank_groups: 4
    banks: 4
    rows: 65536
    columns: 1024
    CL: 17
    CWL: 12
    tRCD: 17
    tRP: 17
    tRAS: 39
    tRTP: 9
    tWR: 18
    tCCD_S: 4
    tCCD_L: 6
    tRRD_S: 4
    tRRD_L: 6
    tWTR_S: 3
    tWTR_L: 9
    tFAW: 26
    tRTRS: 1
    tRFC: 420
    tREFI: 9360

  ddr4_3200: # the same devices, faster
    type: ddr4_2400
    frequency: 1600MHz
    CL: 22
    CWL: 16
    tRCD: 22
    tRP: 22
    tRAS: 52
    tRTP: 12
    tWR: 24
    tCCD_L: 8
    tRRD_L: 8
    tWTR_S: 4
    tWTR_L: 12
    tFAW: 34
    tRFC: 560
    tREFI: 12480
