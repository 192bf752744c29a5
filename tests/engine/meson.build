chaos_sources = files('chaos.c', 'graph.c', 'reference.c')

parallel_suites += [
  ['invariant', files('invariant.c') + chaos_sources],
]
