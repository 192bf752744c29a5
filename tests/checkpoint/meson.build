parallel_suites += [
  ['checkpoint-state', files('state.c')],
  ['checkpoint-command', files('command.c')],
  ['checkpoint-ranks', files('ranks.c') + chaos_sources],
  ['library', files('library.c') + chaos_sources],
]

suites += [
  ['checkpoint-hooks', files('hooks.c')],
  ['checkpoint-files', files('files.c')],
]

# One type in three builds. The command's tests copy each to the same name.
foreach name, defines : {'first': [], 'recoded': ['-DRECODED'], 'widened': ['-DWIDENED']}
  test_plugins += shared_module(
    name,
    'clicker.c',
    c_args: defines,
    link_args: name == 'widened' ? [] : ['-Wl,--build-id=none'],
    name_prefix: '',
    include_directories: public_headers,
  )
endforeach
