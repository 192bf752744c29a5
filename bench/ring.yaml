# A ring of relays that never drains: run it with --cycles.
# One relay in `spacing` starts with enough tokens to fill its link, and each such train of tokens
# then makes exactly one hop a cycle.
params: {relays: 1024, spacing: 1, delay: 1}
units:
  relay[i < relays]:
    type: basic.relay
    tokens: delay * (i % spacing == 0)
links:
  - link: relay[i].out -> relay[(i + 1) % relays].in
    latency: delay
