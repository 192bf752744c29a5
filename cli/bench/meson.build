cli_sources += files(
  'barrier.c',
  'barrier_report.c',
  'bench.c',
  'scaling.c',
)
