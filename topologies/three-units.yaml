# The smallest model with back pressure: the sink takes a message only every third cycle.
params:
  count: 1000

units:
  source: {type: basic.source, count: count}
  relay: {type: basic.relay}
  sink: {type: basic.sink, every: 3}

links:
  - source.out -> relay.in
  - relay.out -> sink.in
