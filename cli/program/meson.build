cli_sources += files(
  'program.c',
  'programs.c',
  'record.c',
)
