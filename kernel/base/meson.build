kernel_sources += files(
  'error.c',
  'version.c',
)
