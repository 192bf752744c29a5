# As near as cpu.ooo comes to ChampSim's default machine, in which every operation takes one cycle on any of four units.
include: [modules/caches.yaml, modules/ddr.yaml]

clock: 4GHz

units:
  program: {type: cpu.scheduler}
  core:
    type: cpu.ooo
    predictor: bimodal
    predictor_bits: 14
    btb_entries: 8192
    btb_ways: 8
    indirect_entries: 4096
    return_stack: 64
    decode_width: 6
    decode_bytes: 64
    held_lines: 64
    held_width: 6
    uop_queue: 110
    front_depth: 3
    btb_miss_penalty: 3
    rename_width: 6
    retire_width: 5
    macro_fusion: false
    rob: 352
    window: 128
    load_queue: 128
    store_queue: 72
    store_width: 2
    forward_latency: 1
    overlap_penalty: 1
    itlb_entries: 64
    stlb_entries: 1536
    stlb_ways: 12
    alu: 1 on p0123
    move: 1 on p0123
    branch: 1 on p0123
    load: 0 on p45
    store_address: 1 on p67
    store_data: 1 on p89
  l1i: {type: mem.cache, size: 32KiB, ways: 8, latency: 0, mshrs: 8}
  l1d: {type: mem.cache, size: 48KiB, ways: 12, latency: 0, ports: 2}
  l2: {type: mem.cache, size: 512KiB, ways: 8, latency: 8, mshrs: 32}
  llc: {type: mem.cache, size: 2MiB, ways: 16, latency: 18, mshrs: 64}
  dram: {type: ddr4_3200, ranks: 1, bank_groups: 8, CL: 24, tRCD: 24, tRP: 24, wrap: true}

links:
  - {link: "core.threads <-> program.cores[0]", latency: 20}
  - {link: core.code <-> l1i.cpu, latency: 2}
  - {link: core.data <-> l1d.cpu, latency: 3, width: 2}
  - l1i.down[0] <-> l2.up[0]
  - l1d.down[0] <-> l2.up[1]
  - l2.down[0] <-> llc.up[0]
  - llc.down[0] <-> dram.up[0]
