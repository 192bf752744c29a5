suites += [['net', files('net.c')]]
suites += [
  ['cache', files('cache.c', 'cache_script.c')],
  ['cache-errors', files('cache_errors.c', 'cache_script.c')],
  ['cache-lines', files('cache_lines.c', 'cache_script.c')],
  ['coherence', files('coherence.c', 'cache_script.c')],
]
test_plugins += shared_module(
  'policies',
  'cache_policies.c',
  name_prefix: '',
  include_directories: public_headers,
)
parallel_suites += [['cache-plugin', files('cache_plugin.c')]]
suites += [['noc', files('noc.c')], ['noc-wiring', files('noc_wiring.c')]]
parallel_suites += [['noc-interface', files('noc_interface.c')]]
suites += [
  ['chips', files('chips.c', 'cpu_program.c')],
  ['cpu-branches', files('cpu_branches.c', 'cpu_program.c')],
  ['cpu-random', files('cpu_random.c', 'cpu_draw.c', 'cpu_program.c')],
  ['cpu-timing', files('cpu_timing.c', 'cpu_program.c')],
]
