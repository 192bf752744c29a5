cli_sources += files(
  'figures.c',
  'plan.c',
  'points.c',
  'saturation.c',
  'sweep.c',
  'table.c',
)
