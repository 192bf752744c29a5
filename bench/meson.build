# The contestants that Rung is measured against. `./dev bench` builds and runs them.
baselines = [
  executable('bare-ring', 'bare_ring.c', build_by_default: false),
  executable(
    'cache-client',
    'cache_client.c',
    dependencies: dependency('threads'),
    c_args: '-fno-sanitize=all',
    link_args: '-fno-sanitize=all',
    build_by_default: false,
  ),
  executable(
    'bare-datacenter',
    'bare_datacenter.c',
    include_directories: public_headers,
    dependencies: cc.find_library('m'),
    build_by_default: false,
  ),
]

systemc = dependency('systemc', required: get_option('systemc'))
if systemc.found() and add_languages('cpp', native: false, required: get_option('systemc'))
  baselines += executable(
    'systemc-ring',
    'systemc_ring.cpp',
    dependencies: systemc,
    # SystemC links only with the standard that it was built with.
    override_options: ['cpp_std=c++17'],
    build_by_default: false,
  )
endif

alias_target('benchmarks', baselines)
