kernel_sources += files(
  'arena.c',
  'error.c',
  'suggest.c',
  'version.c',
)
