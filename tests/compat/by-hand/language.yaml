# Uses each key of the topology language.
format: 1
include: [modules/ddr.yaml]
plugins: []
clock: 2GHz
stop_delay: 10

params:
  lanes: {default: 2, min: 1, max: 8}
  form: {default: piped, choices: [piped, direct]}
  delay: 2ns
  label: !!str 2024-01-02

modules:
  pipe:
    params: {stages: 3, delay: delay}
    units:
      stage[s < stages]: {type: basic.relay, tokens: 1}
    links:
      - {link: "stage[s].out -> stage[s + 1].in", for: 0 <= s < stages - 1, latency: delay}
    ports:
      in: stage[0].in
      out: {port: "stage[stages - 1].out", where: stages > 0}
    set: {stage.tokens: 0}
  eager_sink: {type: basic.sink, every: 4KiB // 0x1000}

units:
  source[i < lanes]: {type: basic.source, count: 1, period: 2GHz}
  lane[i < lanes]:
    - {where: form == direct, type: basic.relay}
    - {type: pipe, stages: 2 if i == 0 else 3}
  sink[i < lanes]: {type: eager_sink}
  client: {type: mem.stream, requests: 4, where: label != ""}
  memory: {type: mem.fixed}

links:
  - source[i].out -> lane[i].in
  - link: lane[i].out -> sink[i].in
    where: i < lanes
    latency: max(1, 3)
    width: 2
    capacity: 2 ** 4
  - client.port <-> memory.up[0]

set:
  source[i].count: 10 * (i + 1)
