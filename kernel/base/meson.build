kernel_sources += files(
  'arena.c',
  'error.c',
  'suggest.c',
  'output.c',
  'version.c',
)
