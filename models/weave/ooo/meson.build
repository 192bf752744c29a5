model_sources += files(
  'blocks.c',
  'front.c',
  'late.c',
  'ports.c',
  'rare.c',
  'unit.c',
)
