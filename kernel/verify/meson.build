kernel_sources += files(
  'account.c',
  'compare.c',
  'explain.c',
  'trials.c',
  'witness.c',
)
