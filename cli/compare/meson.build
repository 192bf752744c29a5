cli_sources += files(
  'compare.c',
  'filter.c',
  'output.c',
  'walk.c',
)
