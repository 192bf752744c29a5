workload_sources += files('errors.c', 'gzip.c', 'input.c', 'lines.c', 'words.c')
