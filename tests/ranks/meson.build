parallel_suites += [['ranks-messages', files('messages.c')]]

# Not among the parallel suites, since TSan cannot see into MPI.
if mpi_module.length() > 0
  suites += [['ranks-launch', files('launch.c')]]
  suites += [['ranks-files', files('files.c')]]
endif
