kernel_sources += files(
  'annex.c',
  'bytes.c',
)
