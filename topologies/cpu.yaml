# One out-of-order core with three levels of cache and DRAM.
#   rung run topologies/cpu.yaml -- gzip -k notes.txt
#   rung run topologies/cpu.yaml --set cores=4 --set core=westmere --workload oltp.rung
include: [modules/cores.yaml, modules/ddr.yaml, modules/programs.yaml]

params:
  cores: {default: 1, min: 1}
  core: {default: skylake, choices: [skylake, westmere, light]}
  channels: {default: 1, min: 1}

clock: 3GHz

units:
  cpu[c < cores]: {type: core}
  l3: {type: shared_cache, banks: cores, bank_size: 2MiB, latency: 14}
  dram: {type: ddr4_2400, channels: channels, wrap: true}

links:
  - {link: "cpu[c].down[0] <-> l3.up[c]", latency: 6}
  - {link: "l3.down[0] <-> dram.up[0]", latency: 20}
