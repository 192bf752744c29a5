cli_sources += files(
  'check.c',
  'describe.c',
  'expand.c',
  'generate.c',
  'graph.c',
  'graph_fold.c',
  'model.c',
  'new.c',
  'new_files.c',
  'topologies.c',
  'verify.c',
)
