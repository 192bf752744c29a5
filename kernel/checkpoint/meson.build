kernel_sources += files(
  'annex.c',
  'blocks.c',
  'bytes.c',
  'container.c',
  'identity.c',
  'inputs.c',
  'items.c',
  'links.c',
  'netlist_read.c',
  'netlist_write.c',
  'open.c',
  'pointers.c',
  'save.c',
  'schedule.c',
  'units.c',
  'waits.c',
)

kernel_dependencies += [dependency('libzstd', version: '>=1.4.0')]
