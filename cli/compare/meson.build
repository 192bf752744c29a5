cli_sources += files(
  'compare.c',
  'output.c',
  'walk.c',
)
