cli_sources += files(
  'booksim.c',
  'booksim_config.c',
  'booksim_keys.c',
  'import.c',
)
