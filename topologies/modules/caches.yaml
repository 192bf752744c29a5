# Parts of a cache hierarchy. A level's latency adds to those of the links to and from it.
include: noc.yaml

modules:
  # One core's split first level and unified second. Wire the core to `code` and `data`.
  private_caches:
    params:
      line: 64
      l1i_size: 32KiB
      l1i_ways: 4
      l1i_latency: 1
      l1d_size: 32KiB
      l1d_ways: 8
      l1d_latency: 2
      l1d_ports: 1
      l1d_prefetcher: none
      l2_size: 256KiB
      l2_ways: 8
      l2_latency: 5
      l2_prefetcher: none
    units:
      l1i: {type: mem.cache, line: line, size: l1i_size, ways: l1i_ways, latency: l1i_latency}
      l1d:
        type: mem.cache
        line: line
        size: l1d_size
        ways: l1d_ways
        latency: l1d_latency
        ports: l1d_ports
        prefetcher: l1d_prefetcher
      l2:
        type: mem.cache
        line: line
        size: l2_size
        ways: l2_ways
        latency: l2_latency
        prefetcher: l2_prefetcher
    links:
      - l1i.down[0] <-> l2.up[0]
      - l1d.down[0] <-> l2.up[1]
    ports:
      code: l1i.cpu
      data: l1d.cpu
      down: l2.down

  # A banked, hashed directory behind a crossbar. Wire caches to `up[]` and memories to `down[]`.
  shared_cache:
    params:
      line: 64
      banks: {default: 4, min: 1}
      bank_size: 2MiB
      ways: 16
      latency: 10
      crossbar_latency: 0
    units:
      above: {type: mem.crossbar, latency: crossbar_latency}
      bank[b < banks]:
        type: mem.cache
        line: line
        size: bank_size
        ways: ways
        latency: latency
        banks: banks
        bank: b
        hashed: true
      below: {type: mem.crossbar}
    links:
      - above.down[b] <-> bank[b].up[0]
      - bank[b].down[0] <-> below.up[b]
    ports:
      up: above.up
      down: below.down

  # The same with one bank in each tile of a mesh. Wire a tile's cache to `up[tile]`, and memories,
  # which are spread evenly over the tiles, to `down[]`.
  tiled_cache:
    params:
      line: 64
      columns: {default: 4, min: 1}
      rows: {default: columns, min: 1}
      memories: {default: 1, min: 1}
      model: {default: light, choices: [flit, light]}
      router_stages: {default: 4, min: 1, max: 4}
      flit_bytes: 16
      bank_size: 1MiB
      ways: 16
      latency: 10
      tiles: columns * rows
    units:
      noc:
        type: noc_mesh
        columns: columns
        rows: rows
        model: model
        networks: 3
        vcs: 2
        routing_delay: 1 if router_stages > 3 else 0
        vc_delay: 1 if router_stages > 2 else 0
        crossbar_delay: 1 if router_stages > 1 else 0
        flit_bytes: flit_bytes
        ordered: false
        payload: 56
      gateway[t < tiles]: {type: mem.gateway}
      bank[t < tiles]:
        type: mem.cache
        line: line
        size: bank_size
        ways: ways
        latency: latency
        banks: tiles
        bank: t
        hashed: true
    links:
      - gateway[t].net <-> noc.interface[t].endpoint[0]
      - gateway[t].down[0] <-> bank[t].up[0]
      - bank[t].down[0] <-> gateway[t].up[1]
    ports:
      up[t < tiles]: gateway[t].up[0]
      down[m < memories]: gateway[m * tiles // memories].down[1 + m % ceil(memories / tiles)]
