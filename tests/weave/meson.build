weave_support = files('../models/cpu_program.c', 'chip.c')
suites += [
  ['weave-rewrite', files('rewrite.c')],
  ['weave-timing', files('timing.c') + weave_support],
]
parallel_suites += [
  ['weave-command', files('command.c') + weave_support],
  ['weave-head-start', files('head_start.c')],
  ['weave-random', files('random.c', '../models/cpu_draw.c') + weave_support],
]
