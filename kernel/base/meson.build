kernel_sources += files(
  'arena.c',
  'error.c',
  'suggest.c',
  'hint.c',
  'output.c',
  'version.c',
)
