foreach name : ['expressions', 'language', 'errors', 'files', 'write', 'registry']
  suites += [['topology-' + name, files(name + '.c', 'fixture.c', 'types.c')]]
endforeach
