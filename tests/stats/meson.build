suites += [
  ['stats-histogram', files('histogram.c')],
  ['stats-output', files('output.c')],
  ['stats-result', files('result.c')],
]
