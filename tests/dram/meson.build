suites += [
  ['dram', files('controller.c', 'rig.c')],
  ['dram-reference', files('reference.c', 'rig.c')],
  ['dram-rules', files('checker.c', 'rig.c', 'rules.c')],
  ['memory-traces', files('recorder.c', 'rig.c', 'traces.c')],
  ['memory-workloads', files('recorder.c', 'rig.c', 'workloads.c')],
]
parallel_suites += [['dram-invariant', files('invariant.c', 'rig.c')]]
