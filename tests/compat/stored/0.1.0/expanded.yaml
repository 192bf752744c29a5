# Expanded with these params:
#   lanes: 2
#   form: piped
#   delay: 4.0
#   label: !!str "2024-01-02"
format: 1
clock: 2000000000
stop_delay: 10
units:
  "source[0]": {type: basic.source, count: 10, every: 1}
  "source[1]": {type: basic.source, count: 20, every: 1}
  "lane[0].stage[0]": {type: basic.relay, tokens: 0}
  "lane[0].stage[1]": {type: basic.relay, tokens: 0}
  "lane[1].stage[0]": {type: basic.relay, tokens: 0}
  "lane[1].stage[1]": {type: basic.relay, tokens: 0}
  "lane[1].stage[2]": {type: basic.relay, tokens: 0}
  "sink[0]": {type: basic.sink, every: 1}
  "sink[1]": {type: basic.sink, every: 1}
  "client": {type: mem.stream, requests: 4, base: 0, footprint: 1048576, stride: 64, spread: 0, outstanding: 16, gap: 1}
  "memory": {type: mem.fixed, latency: 100, gap: 0, line: 64}
links:
  - {link: "lane[0].stage[0].out -> lane[0].stage[1].in", latency: 4}
  - {link: "lane[1].stage[0].out -> lane[1].stage[1].in", latency: 4}
  - {link: "lane[1].stage[1].out -> lane[1].stage[2].in", latency: 4}
  - "source[0].out -> lane[0].stage[0].in"
  - "source[1].out -> lane[1].stage[0].in"
  - {link: "lane[0].stage[1].out -> sink[0].in", latency: 3, width: 2, capacity: 16}
  - {link: "lane[1].stage[2].out -> sink[1].in", latency: 3, width: 2, capacity: 16}
  - "client.port -> memory.up[0]"
  - "memory.up[0] -> client.port"
