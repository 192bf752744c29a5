model_sources += files(
  'actions.c',
  'below.c',
  'bus.c',
  'cache.c',
  'contents.c',
  'controller.c',
  'crossbar.c',
  'crossing.c',
  'directory.c',
  'fixed.c',
  'gateway.c',
  'hierarchy.c',
  'levels.c',
  'mesi.c',
  'outbox.c',
  'prefetchers.c',
  'replacement.c',
  'sharers.c',
  'tags.c',
  'tester.c',
)

subdir('clients')
subdir('dram')
