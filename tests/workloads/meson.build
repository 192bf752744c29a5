workload_fixture = files('fixture.c')
suites += [
  ['flow-files', files('flow_files.c') + workload_fixture],
  ['input', files('input.c') + workload_fixture],
  ['synthetic', files('synthetic.c') + workload_fixture],
]
parallel_suites += [
  ['replay', files('replay.c') + workload_fixture],
  ['sweep', files('sweep.c') + workload_fixture],
]
