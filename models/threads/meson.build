model_sources += files('passage.c', 'scheduler.c', 'turns.c', 'waking.c')
