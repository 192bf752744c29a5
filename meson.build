project(
  'rung',
  'c',
  version: '0.1.0',
  meson_version: '>=1.0.1',
  default_options: [
    'c_std=c17',
    'buildtype=release',
    'warning_level=3',
    'pkgconfig.relocatable=true',
  ],
)

cc = meson.get_compiler('c')

# A fused multiply-add rounds differently, and results must not depend on the compiler.
exact_arithmetic = '-ffp-contract=off'

add_project_arguments(
  '-D_GNU_SOURCE',
  '-DRUNG_VERSION="@0@"'.format(meson.project_version()),
  exact_arithmetic,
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

topologies_folder = get_option('datadir') / 'rung' / 'topologies'
# Where the modules that Rung loads, and the guest programs, are installed.
private_folder = get_option('libdir') / 'rung'

subdir('kernel')
subdir('workloads')
subdir('models')

library_dependencies = kernel_dependencies + workload_dependencies

kernel = static_library(
  'rung-kernel',
  kernel_sources,
  include_directories: [public_headers, kernel_headers],
  dependencies: kernel_dependencies,
  gnu_symbol_visibility: 'hidden',
)

# Both libraries are this one object. Nothing but a linker section refers to a shipped unit type,
# and only plug-ins call much of the API, so a linker would leave them in an archive of many.
whole = custom_target(
  input: [kernel, models],
  output: 'rung.o',
  command: [
    cc.cmd_array(),
    ['-r', '-nostdlib', '-o', '@OUTPUT@'],
    ['-Wl,--whole-archive', '@INPUT@', '-Wl,--no-whole-archive'],
  ],
)
library_static = static_library('rung', whole, link_language: 'c', install: true)
exports = meson.current_source_dir() / 'packaging' / 'exports.map'
library_shared = shared_library(
  'rung',
  whole,
  link_language: 'c',
  dependencies: library_dependencies,
  link_args: ['-Wl,-Bsymbolic-functions', '-Wl,--version-script=' + exports],
  link_depends: exports,
  version: meson.project_version(),
  soversion: 0,
  install: true,
)

# The static library. It exports the API, so that plug-ins call this copy of the kernel.
rung_dep = declare_dependency(
  link_with: library_static,
  link_args: '-rdynamic',
  compile_args: exact_arithmetic,
  include_directories: public_headers,
  dependencies: library_dependencies,
)

subdir('workloads/qemu')
subdir('workloads/guests')

subdir('cli')
rung_command = executable(
  'rung',
  cli_sources,
  include_directories: cli_includes,
  dependencies: rung_dep,
  link_depends: mpi_module, # only so that `ninja rung` gives a command that mpirun can start
  install: true,
)

subdir('packaging')
if not meson.is_subproject()
  subdir('bench')
  subdir('tests')
endif
