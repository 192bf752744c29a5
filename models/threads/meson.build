model_sources += files('passage.c', 'scheduler.c', 'steering.c', 'turns.c', 'waking.c')
