program_code = files('code.c', 'image.c')
workload_sources += program_code + files(
  'census.c',
  'champsim_decode.c',
  'champsim_read.c',
  'champsim_write.c',
  'command.c',
  'keeper.c',
  'launch.c',
  'live.c',
  'packing.c',
  'recorder.c',
  'sample.c',
  'seek.c',
  'sketch.c',
  'source.c',
  'stream.c',
  'trace_file.c',
  'trace_read.c',
  'trace_write.c',
  'walk.c',
)
workload_dependencies += [dependency('libxxhash'), dependency('libzstd'), dependency('threads')]
