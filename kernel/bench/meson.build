kernel_sources += files(
  'barriers.c',
  'scaling.c', 'spread.c',
  'trials.c',
)
