suites += [['partition', files('graphs.c', 'partition.c')]]
parallel_suites += [['partition-process', files('graphs.c', 'process.c')]]
