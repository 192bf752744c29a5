# Shares a chip's cores out among `programs` schedulers, in runs of consecutive cores.
# A file that includes this sets `cores`, and declares `cpu[c < cores]`.
params:
  programs: {default: 1, min: 1, max: "max(cores, 1)"}

units:
  program[p < programs]: {type: cpu.scheduler, sample: 1000}  # used if no program is given

links:
  - link: cpu[c].threads <-> program[p].cores[c - p * cores // programs]
    for: p < programs, p * cores // programs <= c < (p + 1) * cores // programs
    latency: 20
