chunks_fixture = files('fixture.c') + program_fixture
test_plugins += shared_module('toll', 'toll.c', name_prefix: '', include_directories: public_headers)
parallel_suites += [['chunks-run', files('run.c') + chunks_fixture]]
suites += [['chunks-warming', files('warming.c') + chunks_fixture]]

# Not among the parallel suites, since TSan cannot see into MPI.
suites += [['chunks-ranks', files('ranks.c') + chunks_fixture]]
