workload_sources += files('trace.c')
