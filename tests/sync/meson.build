suites += [
  ['cpus', files('cpus.c')],
  ['seating', files('seating.c')],
]
parallel_suites += [
  ['barrier-bench', files('bench.c')],
  ['barrier-command', files('command.c')],
  ['ladder', files('ladder.c')],
  ['workers', files('workers.c')],
]
