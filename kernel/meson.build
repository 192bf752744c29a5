public_headers = include_directories('include', '../models/include')
kernel_headers = include_directories('.')

kernel_sources = []
kernel_dependencies = [dependency('threads'), cc.find_library('m')]

foreach folder : ['base', 'topology', 'sync', 'placement', 'stats', 'engine', 'checkpoint', 'bench', 'harness']
  subdir(folder)
endforeach
subdir('ranks')
subdir('observe')
subdir('verify')
