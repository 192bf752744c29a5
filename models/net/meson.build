model_sources += files('arbiter.c', 'host.c', 'meter.c', 'queues.c', 'routes.c', 'switch.c', 'tree.c')
