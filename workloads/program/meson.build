program_code = files('code.c')
workload_sources += program_code + files(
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
  'sketch.c',
  'source.c',
  'stream.c',
  'trace_read.c',
  'trace_write.c',
  'walk.c',
)
workload_dependencies += [dependency('libxxhash'), dependency('libzstd'), dependency('threads')]

# Where the plug-in and the guest programs are installed.
private_folder = get_option('libdir') / 'rung'
program_folders = configuration_data()
program_folders.set_quoted('RUNG_PRIVATE_FOLDER', private_folder)
program_folders.set_quoted('RUNG_TOPOLOGIES_FOLDER', topologies_folder)
configure_file(output: 'folders.h', configuration: program_folders)
