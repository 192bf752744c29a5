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
]

# It starts threads too, but nine trials of every topology take five minutes under TSan.
suites += [['verify-shipped', files('shipped.c')]]
