model_sources += files(
  'accesses.c',
  'fetch.c',
  'issue.c',
  'pipeline.c',
  'rename.c',
  'timing.c',
  'unit.c',
  'warming.c',
)
