cli_sources += files(
  'crew.c',
  'dealer.c',
  'journal.c',
  'keys.c',
)
