model_sources += files('host.c', 'meter.c', 'routes.c', 'switch.c', 'tree.c')
