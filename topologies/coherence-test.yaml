# Random loads, stores and atomics on a few lines, through caches so small that every race happens.
# The run fails on a violation of coherence.
include: modules/noc.yaml

params:
  cores: {default: 8, min: 1}
  requests: 100_000  # of all cores together
  # directory: a tree of directories, with one banked cache last. bus: a tree of buses and caches.
  # mixed: buses under the first caches, and directories below.
  protocol: {default: directory, choices: [directory, bus, mixed]}
  levels: {default: 3, min: 2, max: 4}
  group: {default: 4, min: 1}  # caches that share one of the next level
  # What leads to a directory. The crossbars reorder messages; a mesh serves only the last level.
  network: {default: crossbar, choices: [links, crossbar, mesh, light_mesh]}
  banks: {default: 2, min: 1}
  jitter: 200
  lines: 12
  outstanding: 2
  pause: 30

  # What follows from those
  banked: protocol != bus
  tree: levels - 1 if banked else levels  # levels that are not the banked one
  roots: ceil(cores / group ** (tree - 1))
  rooted_bus: protocol == bus or (protocol == mixed and tree == 1)
  clients: ceil(roots / group) if rooted_bus else roots  # of the banked cache
  on_mesh: banked and (network == mesh or network == light_mesh)
  side: ceil(sqrt(clients))

modules:
  tiny: {type: mem.cache, ways: 2, mshrs: 2, write_buffers: 2}

units:
  tester:
    type: mem.tester
    requests: requests
    lines: lines
    outstanding: outstanding
    pause: pause
  cache[l < tree, i < cores]:
    where: i * group ** l < cores
    type: tiny
    size: 256 * group ** l
    latency: (l + i) % 4
    clean_evictions: notify if i % 3 != 1 else silent
    prefetcher: next_line if i % 5 == 3 else none
    replacement: lru if i % 2 else random
  # Joint j takes a group of level l's caches to what lies below them.
  joint[l < tree, j < cores]:
    - where: j * group ** (l + 1) < cores and (protocol == bus or (protocol == mixed and l == 0))
      type: mem.bus
      latency: j % 3
    - where: j * group ** (l + 1) < cores and l + 1 < tree and network != links
      type: mem.crossbar
      jitter: jitter
  root: {type: mem.bus, where: not banked}
  last[b < banks]:
    where: banked
    type: tiny
    size: 128 * ceil(2 * 2 ** ceil(log2(roots * group ** (tree - 1))) / banks)
    banks: banks
    bank: b
    mshrs: 3
    replacement: srrip
  crossbar: {type: mem.crossbar, jitter: jitter, where: banked and network == crossbar}
  gateway[t < side * side]: {type: mem.gateway, where: on_mesh}
  noc:
    where: on_mesh
    type: noc_mesh
    columns: side
    model: flit if network == mesh else light
    networks: 3
    vcs: 2
    ordered: false
    payload: 56
  memory[m < 2]: {type: mem.fixed, latency: 5 + 20 * m}

links:
  - tester.cpu[i] <-> cache[0, i].cpu

  # Within the tree
  - link: cache[l, i].down[0] <-> joint[l, i // group].up[i % group]
    where: protocol == bus or (protocol == mixed and l == 0) or (l + 1 < tree and network != links)
    latency: 1 + i % 3 * (i % 7)
  - link: joint[l, j].down[0] <-> cache[l + 1, j].up[0]
    where: l + 1 < tree
    latency: 1 + j % 2 * 4
  - link: cache[l, i].down[0] <-> cache[l + 1, i // group].up[i % group]
    where: l + 1 < tree and network == links and not (protocol == bus or (protocol == mixed and l == 0))
    latency: 1 + i % 3 * (i % 7)

  # Buses end in a bus of buses
  - {link: "joint[tree - 1, j].down[0] <-> root.up[j]", for: "j < ceil(roots / group)", where: not banked}
  - {link: "root.down[m] <-> memory[m].up[0]", where: not banked}

  # To the banked cache, from caches or from buses
  - link: cache[tree - 1, c].down[b] <-> last[b].up[c]
    for: c < clients, b < banks
    where: banked and network == links and not rooted_bus
    latency: 1 + (b + c) % 5
  - link: joint[0, c].down[b] <-> last[b].up[c]
    for: c < clients, b < banks
    where: banked and network == links and rooted_bus
  - link: cache[tree - 1, c].down[0] <-> crossbar.up[c]
    for: c < clients
    where: banked and network == crossbar and not rooted_bus
  - link: joint[0, c].down[0] <-> crossbar.up[c]
    for: c < clients
    where: banked and network == crossbar and rooted_bus
  - {link: "crossbar.down[b] <-> last[b].up[0]", where: banked and network == crossbar}
  - link: cache[tree - 1, c].down[0] <-> gateway[c].up[0]
    for: c < clients
    where: on_mesh and not rooted_bus
  - link: joint[0, c].down[0] <-> gateway[c].up[0]
    for: c < clients
    where: on_mesh and rooted_bus
  - {link: "gateway[b % clients].down[b // clients] <-> last[b].up[0]", where: on_mesh}
  - gateway[t].net <-> noc.interface[t].endpoint[0]
  - last[b].down[m] <-> memory[m].up[b]
