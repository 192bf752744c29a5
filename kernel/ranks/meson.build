kernel_sources += files('collective.c', 'launcher.c', 'messages.c', 'post.c', 'threads.c')

# Only this module links to MPI, so a run without a launcher does not even load it.
mpi = dependency('mpi-c', required: false, include_type: 'system')
if not mpi.found()
  mpi = dependency('mpi', language: 'c', required: get_option('mpi'), include_type: 'system')
endif
mpi_module = []
if mpi.found() and not get_option('mpi').disabled()
  mpi_module += shared_module(
    'rung-mpi',
    'mpi.c',
    name_prefix: '',
    include_directories: [public_headers, kernel_headers],
    dependencies: [mpi, dependency('threads')],
    gnu_symbol_visibility: 'hidden',
    install: true,
    install_dir: private_folder,
  )
endif
