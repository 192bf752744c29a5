suites += [
  ['draft', files('draft.c')],
  ['harness', files('harness.c')],
]
