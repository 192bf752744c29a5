if not has_front_end
  subdir_done()
endif

guests = {'stream': [], 'locks': []}
sqlite = dependency('sqlite3', required: get_option('qemu'))
if sqlite.found()
  guests += {'oltp': sqlite}
endif

# What they run should not change with the kind of build, and no sanitizer works under QEMU.
foreach name, libraries : guests
  front_end += executable(
    name,
    name + '.c',
    'team.c',
    include_directories: public_headers,
    dependencies: [libraries, dependency('threads')],
    override_options: ['optimization=3'],
    c_args: '-fno-sanitize=all',
    link_args: '-fno-sanitize=all',
    install: true,
    install_dir: private_folder,
  )
endforeach
