test_plugins += shared_module(
  'subjects',
  'faulty.c',
  'sound.c',
  name_prefix: '',
  include_directories: public_headers,
)

parallel_suites += [
  ['observe-invariant', files('invariant.c') + chaos_sources],
  ['observe-trace', files('trace.c')],
  ['observe-sample', files('sample.c')],
  ['observe-watchdog', files('watchdog.c')],
  ['verify', files('verify.c')],
  ['verify-shipped', files('shipped.c')],
]
