cli_sources += files(
  'plan.c',
  'points.c',
  'saturation.c',
  'sweep.c',
  'table.c',
)
