# QEMU itself is needed only to run a program, so the build does not look for it.
wanted = get_option('qemu')
zydis = cc.find_library('Zydis', has_headers: 'Zydis/Zydis.h', required: wanted)
capstone = dependency('capstone', required: wanted, include_type: 'system')
has_front_end = zydis.found() and capstone.found()
front_end = []
if not has_front_end
  subdir_done()
endif

decoder_sources = files('arm.c', 'decode.c', 'x86.c', 'x86_rules.c')
decoder_dependencies = [zydis, capstone]

# QEMU has no sanitizer's run-time library to offer.
front_end += shared_module(
  'rung-qemu',
  decoder_sources,
  program_code,
  files(
    'calls.c',
    'clocks.c',
    'cores.c',
    'exec.c',
    'family.c',
    'files.c',
    'hook.c',
    'machine.c',
    'onlooker.c',
    'order.c',
    'pacer.c',
    'plugin.c',
    'ring.c',
    'timeouts.c',
    'timers.c',
    'wakers.c',
  ),
  name_prefix: '',
  include_directories: [public_headers, workload_headers],
  dependencies: [decoder_dependencies, dependency('threads')],
  gnu_symbol_visibility: 'hidden',
  c_args: '-fno-sanitize=all',
  link_args: '-fno-sanitize=all',
  install: true,
  install_dir: private_folder,
)
