compat_tables = executable('compat-tables', 'tables.c', dependencies: rung_dep)

foreach name : ['names', 'files']
  test(
    'compat-' + name,
    find_program('python3'),
    args: ['-B', files('test_' + name + '.py')],
    suite: 'serial',
    depends: [rung_command, library_shared, compat_tables],
    env: {'RUNG_BUILD': meson.project_build_root()},
    timeout: 600,
  )
endforeach
