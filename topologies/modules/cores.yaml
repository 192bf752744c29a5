# Cores, alone and with their private caches. Wire `threads` to a cpu.scheduler, and `down[0]` to the next level.
include: caches.yaml

modules:
  light_core: {type: cpu.inorder, held_lines: 64}

  westmere_core:
    type: cpu.ooo
    predictor: two_level
    predictor_bits: 14
    btb_entries: 2048
    indirect_entries: 512
    return_stack: 16
    decode_width: 4
    decode_bytes: 16
    held_lines: 2  # the loop stream detector
    held_width: 4
    uop_queue: 28
    front_depth: 12
    rename_width: 4
    retire_width: 4
    rob: 128
    window: 36
    load_queue: 48
    store_queue: 32
    vector_load_latency: 1
    itlb_entries: 128
    itlb_ways: 4
    dtlb_entries: 64
    dtlb_ways: 4
    stlb_entries: 512
    stlb_ways: 4
    stlb_latency: 7
    zero: 1 on p015
    move: 1 on p015
    alu: 1 on p015
    shift: 1 on p05
    select: 2 on p015
    lea: 1 on p1
    lea_complex: 1 on p1
    bit_count: 3 on p1
    multiply: 3 on p1
    multiply_high: 4 on p0
    divide: 24 on p0 every 12
    divide_64: 60 on p0 every 45
    branch: 1 on p5
    load: 0 on p2
    store_address: 1 on p3
    store_data: 1 on p4
    atomic: 14 on p2
    fence: 23 on p4
    pause: 9 on p5 every 9
    vector_move: 1 on p015
    vector_logic: 1 on p015
    vector_add: 1 on p05
    vector_compare: 1 on p05
    vector_shift: 1 on p1
    vector_multiply: 3 on p1
    shuffle: 1 on p05
    permute: 3 on p1
    to_vector: 1 on p015
    from_vector: 2 on p0
    float_add: 3 on p1
    float_multiply: 5 on p0
    float_fma: 8 on p0  # it has none: a product, then a sum
    float_convert: 4 on p1
    float_divide: 14 on p0 every 12
    double_divide: 22 on p0 every 20
    float_root: 18 on p0 every 16
    double_root: 32 on p0 every 30
    crypto: 6 on p05
    generic: 3 on p015

  skylake_core:
    type: cpu.ooo
    predictor: tage
    predictor_bits: 13
    btb_entries: 4096
    indirect_entries: 2048
    return_stack: 16
    decode_width: 4
    decode_bytes: 16
    held_lines: 128  # the cache of 1,536 uops
    held_width: 6
    uop_queue: 64
    front_depth: 14
    rename_width: 4
    retire_width: 4
    rob: 224
    window: 97
    load_queue: 72
    store_queue: 56
    vector_load_latency: 1
    itlb_entries: 128
    itlb_ways: 8
    dtlb_entries: 64
    dtlb_ways: 4
    stlb_entries: 1536
    stlb_ways: 12
    stlb_latency: 9
    zero: 0
    move: 0
    alu: 1 on p0156
    shift: 1 on p06
    select: 1 on p06
    lea: 1 on p15
    lea_complex: 3 on p1
    bit_count: 3 on p1
    multiply: 3 on p1
    multiply_high: 1 on p5
    divide: 26 on p0 every 6
    divide_64: 42 on p0 every 24
    branch: 1 on p06
    load: 1 on p23
    store_address: 1 on p237
    store_data: 1 on p4
    atomic: 12 on p23
    fence: 33 on p4
    pause: 140 on p5 every 140
    vector_move: 0
    vector_logic: 1 on p015
    vector_add: 1 on p015
    vector_compare: 1 on p01
    vector_shift: 1 on p01
    vector_multiply: 5 on p01
    shuffle: 1 on p5
    permute: 3 on p5
    to_vector: 1 on p5
    from_vector: 2 on p0
    float_add: 4 on p01
    float_multiply: 4 on p01
    float_fma: 4 on p01
    float_convert: 4 on p01
    float_divide: 11 on p0 every 3
    double_divide: 14 on p0 every 4
    float_root: 12 on p0 every 3
    double_root: 18 on p0 every 6
    crypto: 4 on p0
    generic: 3 on p0156

  # The first caches' time lies in their links, each of `l1_wire` cycles, so that they run once for a hit.
  core_with_caches:
    params:
      model: cpu.ooo
      accesses: 1  # to the data cache in a cycle
      l1_wire: 2
      tick: {default: 1, min: 1}  # the instance's `period`, which no expression can read
      l1i_size: 32KiB
      l1i_ways: 8
      l1i_latency: 0
      l1d_size: 32KiB
      l1d_ways: 8
      l1d_prefetcher: none
      l2_size: 256KiB
      l2_ways: 8
      l2_latency: 5
      l2_prefetcher: none
      l1i_wire: l1_wire
    units:
      core:
        - {where: model == light_core, type: model, buffer_latency: 2 * ceil(l1_wire / tick)}
        - {type: model}
      caches:
        type: private_caches
        l1i_size: l1i_size
        l1i_ways: l1i_ways
        l1i_latency: l1i_latency
        l1d_size: l1d_size
        l1d_ways: l1d_ways
        l1d_latency: 0
        l1d_ports: accesses
        l1d_prefetcher: l1d_prefetcher
        l2_size: l2_size
        l2_ways: l2_ways
        l2_latency: l2_latency
        l2_prefetcher: l2_prefetcher
    links:
      - {link: core.code <-> caches.code, latency: l1i_wire}
      - {link: core.data <-> caches.data, latency: l1_wire, width: accesses}
    ports:
      threads: core.threads
      down: caches.down

  light: {type: core_with_caches, model: light_core, l1_wire: 1}
  westmere: {type: core_with_caches, model: westmere_core, accesses: 2, l1i_ways: 4, l1i_wire: 1, l1i_latency: 1}
  skylake: {type: core_with_caches, model: skylake_core, accesses: 3, l2_ways: 4}

  # One unit for each stage. Give it a period of 2, and a cache with no latency answers within a stage.
  # Without caches, leave `code` and `data` unwired.
  five_stages:
    params: {forwarding: true, predicts: false}
    units:
      fetch: {type: cpu.fetch, predicts: predicts}
      decode: {type: cpu.decode, forwarding: forwarding}
      execute: {type: cpu.execute}
      memory: {type: cpu.memory}
      write_back: {type: cpu.write_back}
    links:
      # With room to spare, only the stall ports ever hold a stage back.
      - {link: fetch.out -> decode.in, capacity: 4}
      - {link: decode.out -> execute.in, capacity: 4}
      - {link: execute.out -> memory.in, capacity: 4}
      - memory.out -> write_back.in
      - decode.stall -> fetch.stalled
      - execute.stall -> decode.stalled
      - memory.stall -> execute.stalled
      - execute.redirect -> fetch.redirect
      - memory.bypass -> execute.bypass
      - memory.results -> decode.results
      - write_back.retired -> fetch.retired
    ports:
      threads: fetch.threads
      code: {out: fetch.requests, in: decode.answers}
      data: {out: execute.requests, in: memory.answers}
