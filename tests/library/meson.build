suites += [
  ['draft', files('draft.c')],
  ['growth', files('growth.c')],
  ['harness', files('harness.c')],
]
suites += [['absent', files('absent.c')]]
