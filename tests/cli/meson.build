suites += [['cli-usage', files('usage.c')]]
parallel_suites += [
  ['cli-compare', files('compare.c')],
  ['cli-interrupt', files('interrupt.c')],
  ['cli-run', files('run.c')],
]
parallel_suites += [['cli-profile', files('profile.c')]]
suites += [
  ['cli-clashes', files('clashes.c')],
  ['cli-graph', files('graph.c')],
  ['cli-new', files('new.c')],
  ['cli-shipped', files('shipped.c')],
  ['cli-sweep', files('sweep.c')],
]
suites += [['cli-import', files('import.c')]]
