cli_sources += files(
  'arguments.c',
  'clashes.c',
  'destination.c',
  'errors.c',
  'help.c',
  'help_bash.c',
  'help_man.c',
  'json_file.c',
  'number.c',
  'result_file.c',
  'text_file.c',
  'watcher.c',
)
