suites += [
  ['saved-files', files('saved.c', 'readers.c') + workload_fixture],
  ['locales', files('locales.c', 'readers.c')],
  ['limits', files('limits.c') + workload_fixture],
  ['claims', files('claims.c') + workload_fixture],
]
