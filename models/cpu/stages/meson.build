model_sources += files(
  'decode.c',
  'execute.c',
  'fetch.c',
  'memory.c',
  'write_back.c',
)
