check = dependency('check', required: get_option('tests'))
if not check.found()
  subdir_done()
endif

# Each folder appends [name, sources, optional dependencies] to `suites`, or to `parallel_suites`
# if it starts threads.
suites = []
parallel_suites = []
test_plugins = [] # shared modules that the suites load
foreach folder : ['topology', 'plugin', 'library', 'sync', 'placement', 'stats', 'engine', 'checkpoint', 'models', 'dram', 'workloads', 'program', 'cli']
  subdir(folder)
endforeach
subdir('chunks')
subdir('compat')
subdir('files')
subdir('fuzz')
subdir('observe')
subdir('report')
subdir('ranks')
subdir('weave')

test_headers = [kernel_headers, workload_headers, include_directories('.')]
test_support = static_library(
  'test-support',
  'support/command.c',
  'support/launch.c',
  'support/main.c',
  'support/run.c',
  include_directories: test_headers,
  dependencies: [check, rung_dep.partial_dependency(includes: true)],
)

foreach label, group : {'serial': suites, 'parallel': parallel_suites}
  foreach suite : group
    test(
      suite[0],
      executable(
        'test-' + suite[0],
        suite[1],
        include_directories: test_headers,
        link_with: test_support,
        dependencies: [check, rung_dep, suite.get(2, [])],
      ),
      suite: label,
      depends: [rung_command, test_plugins],
      env: {
        'RUNG_SOURCE': meson.project_source_root(),
        'RUNG_BUILD': meson.project_build_root(),
      },
      timeout: 600,
    )
  endforeach
endforeach
