kernel_sources += files(
  'barriers.c',
  'spread.c',
  'trials.c',
)
