model_sources += files(
  'adapter.c',
  'delays.c',
  'grid.c',
  'interface.c',
  'light_router.c',
  'map.c',
  'router.c',
  'settings.c',
  'table.c',
  'terminal.c',
  'vc_allocation.c',
)
