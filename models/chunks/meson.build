model_sources += files('merge.c', 'plan.c', 'run.c', 'warming.c')
