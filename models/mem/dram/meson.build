model_sources += files(
  'channel.c',
  'device.c',
  'log.c',
  'mapping.c',
  'queues.c',
  'refresh.c',
  'scheduler.c',
  'setup.c',
  'unit.c',
)
