fuzz_sources = files(
  '../topology/types.c',
  'checkpoints.c',
  'programs.c',
  'sandbox.c',
  'target.c',
  'topologies.c',
  'workloads.c',
)

# The calls that sandbox.c stands in for.
sandbox_arguments = []
foreach call : [
  ['fopen64', 'open64', 'dlopen', 'dlerror', 'posix_spawn'],
  ['malloc', 'calloc', 'realloc', 'reallocarray', 'aligned_alloc', 'mmap64'],
]
  sandbox_arguments += '-Wl,--wrap=' + ',--wrap='.join(call)
endforeach
sandbox = declare_dependency(link_args: sandbox_arguments)

suites += [['fuzz', fuzz_sources + files('replay.c', 'findings.c'), sandbox]]

if '-fsanitize=fuzzer-no-link' in get_option('c_args')
  executable(
    'rung-fuzz',
    fuzz_sources,
    'libfuzzer.c',
    'mutate.c',
    include_directories: [kernel_headers, workload_headers],
    # With a fixed build id, the corpus of checkpoints outlives a build.
    link_args: ['-fsanitize=fuzzer', '-Wl,--build-id=0x01020304'],
    dependencies: [rung_dep, sandbox],
  )
endif
