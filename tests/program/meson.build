program_fixture = files('fixture.c') + workload_fixture
test_plugins += shared_module(
  'plain-core',
  'plain_core.c',
  name_prefix: '',
  include_directories: public_headers,
)
suites += [['program-recorder', files('recorder.c')]]
parallel_suites += [
  ['program-champsim', files('champsim.c') + program_fixture],
  ['program-replay', files('replay.c') + program_fixture],
  ['program-several', files('several.c') + program_fixture],
]

if has_front_end
  suites += [['program-decode', files('decode.c') + decoder_sources, decoder_dependencies]]
endif

if has_front_end and sqlite.found()
  test_plugins += front_end
  test_plugins += shared_module(
    'later-qemu',
    'later_qemu.c',
    name_prefix: '',
    c_args: '-fno-sanitize=all',
    link_args: '-fno-sanitize=all',
  )
  subjects = {'subject': 'subject.c'}
  parallel_suites += [['program-onlooker', files('onlooker.c') + program_fixture]]

  # Elsewhere the plug-in cannot change system calls.
  if host_machine.cpu_family() == 'x86_64'
    subjects += {
      'tenant-guest': files(
        'tenant/channels.c',
        'tenant/clocks.c',
        'tenant/cores.c',
        'tenant/main.c',
        'tenant/processes.c',
      ),
    }
    parallel_suites += [
      ['program-live', files('live.c') + program_fixture],
      ['program-several-live', files('several_live.c') + program_fixture],
      ['program-system', files('system.c') + program_fixture],
    ]
  endif

  foreach name, sources : subjects
    test_plugins += executable(
      name,
      sources,
      include_directories: public_headers,
      dependencies: dependency('threads'),
      c_args: '-fno-sanitize=all',
      link_args: ['-fno-sanitize=all', '-Wl,-z,now'],
    )
  endforeach
endif
