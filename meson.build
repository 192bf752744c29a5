project(
  'rung',
  'c',
  version: '0.1.0',
  meson_version: '>=1.0.1',
  default_options: ['c_std=c17', 'buildtype=release', 'warning_level=3'],
)

cc = meson.get_compiler('c')

add_project_arguments(
  '-D_GNU_SOURCE',
  '-DRUNG_VERSION="@0@"'.format(meson.project_version()),
  # A fused multiply-add rounds differently, and results must not depend on the compiler.
  '-ffp-contract=off',
  cc.get_supported_arguments(
    '-Wconversion',
    '-Wformat=2',
    '-Wmissing-prototypes',
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wundef',
    '-Wvla',
    '-fno-semantic-interposition',
  ),
  language: 'c',
)

subdir('kernel')
subdir('workloads')
subdir('models')

library_static = static_library(
  'rung',
  kernel_sources,
  objects: models.extract_all_objects(recursive: true),
  include_directories: [public_headers, kernel_headers],
  dependencies: [kernel_dependencies, workload_dependencies],
  gnu_symbol_visibility: 'hidden',
)

# Whole, since nothing but a linker section refers to a shipped unit type.
rung_dep = declare_dependency(
  link_whole: library_static,
  include_directories: public_headers,
  dependencies: [kernel_dependencies, workload_dependencies],
)

subdir('cli')
# It exports the API, so that plug-ins call this copy of the kernel.
rung_command = executable('rung', cli_sources, dependencies: rung_dep, export_dynamic: true)

subdir('bench')
subdir('tests')
