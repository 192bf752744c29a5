workload_sources += files('general.c', 'patterns.c', 'setup.c', 'sizes.c', 'survey.c')
