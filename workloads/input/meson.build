workload_sources += files('errors.c', 'input.c', 'lines.c', 'words.c')
