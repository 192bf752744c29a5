model_sources += files('arbiter.c', 'host.c', 'meter.c', 'routes.c', 'switch.c', 'tree.c')
