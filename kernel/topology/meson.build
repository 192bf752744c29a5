kernel_sources += files(
  'arithmetic.c',
  'builder.c',
  'datum.c',
  'declaration.c',
  'document.c',
  'draft.c',
  'edits.c',
  'escape.c',
  'evaluate.c',
  'expression.c',
  'files.c',
  'hierarchy.c',
  'kind.c',
  'links.c',
  'load.c',
  'misplaced.c',
  'node.c',
  'number.c',
  'outline.c',
  'override.c',
  'paging.c',
  'params.c',
  'parser.c',
  'pasted.c',
  'path.c',
  'plugin.c',
  'ports.c',
  'registry.c',
  'resolve.c',
  'rewrite.c',
  'row.c',
  'scope.c',
  'settings.c',
  'shipped.c',
  'table.c',
  'topology.c',
  'units.c',
  'unused.c',
  'wiring.c',
  'write.c',
)

kernel_dependencies += [dependency('yaml-0.1'), dependency('dl')]

install_folders = configuration_data()
install_folders.set_quoted('RUNG_PREFIX', get_option('prefix'))
install_folders.set_quoted('RUNG_BIN_FOLDER', get_option('bindir'))
install_folders.set_quoted('RUNG_LIB_FOLDER', get_option('libdir'))
install_folders.set_quoted('RUNG_TOPOLOGIES_FOLDER', topologies_folder)
install_folders.set_quoted('RUNG_PRIVATE_FOLDER', private_folder)
configure_file(output: 'folders.h', configuration: install_folders)
