cli_sources += files(
  'fate.c',
  'overrides.c',
  'program.c',
  'programs.c',
  'record.c',
)
