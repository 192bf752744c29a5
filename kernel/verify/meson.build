kernel_sources += files(
  'account.c',
  'builds.c',
  'compare.c',
  'explain.c',
  'trials.c',
  'witness.c',
)
