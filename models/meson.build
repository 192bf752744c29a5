model_sources = files('shipped.c')

foreach folder : ['basic', 'chunks', 'cpu', 'mem', 'net', 'noc', 'threads', 'traffic', 'weave']
  subdir(folder)
endforeach

# Built apart from the kernel, so that a model sees only what a user's plug-in sees.
models = static_library(
  'rung-models',
  model_sources,
  workload_sources,
  include_directories: [public_headers, workload_headers],
  dependencies: workload_dependencies,
  gnu_symbol_visibility: 'hidden',
)
