model_sources += files(
  'chase.c',
  'client.c',
  'handoff.c',
  'random.c',
  'sharing.c',
  'stream.c',
  'trace.c',
)
