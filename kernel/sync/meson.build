kernel_sources += files(
  'cpus.c',
  'ladder.c',
  'point.c',
  'seating.c',
)
kernel_dependencies += dependency('hwloc', version: '>=2.1')
