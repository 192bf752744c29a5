chaos_sources = files('chaos.c', 'graph.c', 'reference.c')

suites += [['random', files('random.c')]]

parallel_suites += [
  ['timing', files('timing.c')],
  ['control', files('control.c')],
  ['state', files('state.c')],
  ['invariant', files('invariant.c') + chaos_sources],
]

suites += [['governor', files('governor.c')]]
parallel_suites += [['clusters', files('clusters.c')]]
parallel_suites += [['ranks-engine', files('ranks.c') + chaos_sources]]
