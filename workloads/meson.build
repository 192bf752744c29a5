workload_headers = include_directories('.')

# Like models, workloads see only the public headers. They are built together.
workload_sources = []
workload_dependencies = [dependency('libarchive'), dependency('zlib')]

foreach folder : ['input', 'memory', 'flows', 'traffic', 'program']
  subdir(folder)
endforeach
