# Networks-on-chip: noc_mesh, noc_torus and noc_ring. Node x + columns * y is in column x and row y.
modules:
  noc_mesh:
    params:
      columns: {default: 4, min: 1}
      rows: {default: columns, min: 1}
      wraps: false
      model: {default: flit, choices: [flit, light]}
      routing: {default: dimension_order, choices: [dimension_order, adaptive, table]}
      networks: 1       # virtual networks
      vcs: 4            # virtual channels in each
      buffer: 8         # flits in each of those
      routing_delay: 1  # delays count ticks of the routers' clock
      vc_delay: 1
      crossbar_delay: 1
      credit_delay: 0
      wire_delay: {default: 1, min: 1}
      tick: 1           # base-clock cycles in a tick
      interfaces: true  # if false, wire `local` instead, with a latency of one tick
      payload: 0        # bytes of the largest struct that the interfaces carry
      flit_bytes: 16
      ordered: true
      pipeline: routing_delay + vc_delay + crossbar_delay
      # A flit or credit spends one tick in an output register. Light routers leave their pipeline
      # to the links as well, which saves waking them twice for a packet.
      hop: (1 + wire_delay + (pipeline if model == light else 0)) * tick
      # One more than a link can use. The host then never mispredicts whether the next is free.
      slots: 2 * hop + 1
    units:
      router[y < rows, x < columns]:
        - where: model == flit
          type: noc.router
          period: tick
          routing: routing
          networks: networks
          vcs: vcs
          buffer: buffer
          routing_delay: routing_delay
          vc_delay: vc_delay
          crossbar_delay: crossbar_delay
          credit_delay: credit_delay
          payload: payload
        - type: noc.light_router
          period: tick
          routing: routing
          networks: networks
          delay: 0
          exit_delay: pipeline + 1
          payload: payload
      interface[n < rows * columns]:
        where: interfaces
        type: noc.interface
        period: tick
        payload: payload
        flit_bytes: flit_bytes
        ordered: ordered
    links:
      - link: router[y, x].east <-> router[y, (x + 1) % columns].west
        where: x + 1 < columns or (wraps and columns > 1)
        latency: hop
        capacity: slots
      - link: router[y, x].north <-> router[(y + 1) % rows, x].south
        where: y + 1 < rows or (wraps and rows > 1)
        latency: hop
        capacity: slots
      - link: interface[n].port <-> router[n // columns, n % columns].local
        where: interfaces
        latency: tick
    ports:
      local[n < rows * columns]:
        port: router[n // columns, n % columns].local
        where: not interfaces

  # Folded, so every wire spans two tiles.
  noc_torus: {type: noc_mesh, wraps: true, wire_delay: 2}
  noc_ring: {type: noc_torus, rows: 1}
