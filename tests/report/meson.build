suites += [
  ['report-charts', files('charts.c')],
  ['report-inputs', files('inputs.c')],
]
