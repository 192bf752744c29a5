# What `meson install` adds to the command and the libraries, and what a parent project gets.
foreach folder : ['kernel', 'models']
  install_subdir(
    meson.project_source_root() / folder / 'include' / 'rung',
    install_dir: get_option('includedir'),
    exclude_directories: 'internal',
  )
endforeach

foreach folder, destination : {
  'topologies': topologies_folder,
  'docs': get_option('datadir') / 'doc' / 'rung',
}
  install_subdir(
    meson.project_source_root() / folder,
    install_dir: destination,
    strip_directory: true,
  )
endforeach

# A program in a build folder finds the shipped topologies through this link beside it.
foreach folder : [meson.project_build_root(), meson.global_build_root()]
  run_command(
    ['ln', '-sfnT', meson.project_source_root() / 'topologies', folder / 'rung-topologies'],
    check: true,
  )
endforeach

installable = [rung_command, library_static, library_shared, front_end, mpi_module]
if meson.can_run_host_binaries()
  foreach format, place : {
    'man': ['rung.1', get_option('mandir') / 'man1'],
    'bash': ['rung', get_option('datadir') / 'bash-completion' / 'completions'],
  }
    installable += custom_target(
      'help-' + format,
      output: place[0],
      command: [rung_command, 'help', '--' + format],
      capture: true,
      install: true,
      install_dir: place[1],
    )
  endforeach
endif
alias_target('installable', installable)

# A plug-in links to no Rung, since its host supplies the kernel.
plugin_dep = declare_dependency(include_directories: public_headers, compile_args: exact_arithmetic)
shared_dep = declare_dependency(link_with: library_shared, dependencies: plugin_dep)
meson.override_dependency('rung', shared_dep, static: false)
meson.override_dependency('rung', rung_dep, static: true)
meson.override_dependency('rung-static', rung_dep)
meson.override_dependency('rung-plugin', plugin_dep)
meson.override_find_program('rung', rung_command)

pkgconfig = import('pkgconfig')
pkgconfig.generate(
  library_shared,
  description: 'Cycle-accurate parallel hardware simulation',
  libraries_private: [library_dependencies, '-rdynamic'],
  extra_cflags: exact_arithmetic,
)
pkgconfig.generate(
  name: 'rung-static',
  description: 'The static Rung library, with the shared libraries that it needs',
  libraries: ['-L${libdir}', '-l:librung.a', '-rdynamic', library_dependencies],
  extra_cflags: exact_arithmetic,
)
pkgconfig.generate(
  name: 'rung-plugin',
  description: 'The headers for a Rung plug-in',
  extra_cflags: exact_arithmetic,
)
