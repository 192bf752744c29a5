model_sources += files('host.c', 'routes.c', 'switch.c', 'tree.c')
