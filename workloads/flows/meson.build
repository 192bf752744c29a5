workload_sources += files('csv.c', 'flows.c', 'format.c', 'hpcc.c', 'htsim.c', 'netrace.c')
