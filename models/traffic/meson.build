model_sources += files('coordinator.c', 'index.c', 'logs.c', 'schedule.c', 'wiring.c')
