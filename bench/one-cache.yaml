# The light core on cachegrind's data cache. Nothing below it can take a line away.
units:
  program: {type: cpu.scheduler}
  core: {type: cpu.inorder}
  l1d: {type: mem.cache, size: 32KiB, ways: 8, line: 64, latency: 0}
  memory: {type: mem.fixed, latency: 0}
links:
  - core.threads <-> program.cores[0]
  - core.data <-> l1d.cpu
  - l1d.down[0] <-> memory.up[0]
