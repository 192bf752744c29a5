model_sources += files('scheduler.c', 'turns.c')
