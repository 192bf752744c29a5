kernel_sources += files(
  'arena.c',
  'csv.c',
  'error.c',
  'fingerprint.c',
  'format.c',
  'lookalike.c',
  'map.c',
  'suggest.c',
  'hint.c',
  'output.c',
  'unicode.c',
  'version.c',
)

kernel_dependencies += dependency('libxxhash', version: '>=0.8.0')
