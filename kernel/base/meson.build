kernel_sources += files(
  'arena.c',
  'csv.c',
  'error.c',
  'map.c',
  'suggest.c',
  'hint.c',
  'output.c',
  'version.c',
)

kernel_dependencies += dependency('libxxhash', version: '>=0.8.0')
