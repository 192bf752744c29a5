model_sources += files(
  'actions.c',
  'below.c',
  'bus.c',
  'cache.c',
  'cache_warming.c',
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
  'warming.c',
)

subdir('clients')
subdir('dram')
