kernel_sources += files(
  'collect.c',
  'digest.c',
  'histogram.c',
  'join.c',
  'json.c',
  'json_writer.c',
  'merger.c',
  'profile.c',
  'result.c',
  'sheet.c',
  'state.c',
)

jansson = dependency('jansson', version: '>=2.11')
kernel_dependencies += [jansson, dependency('libxxhash', version: '>=0.8.0')]
