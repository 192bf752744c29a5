suites += [['net', files('net.c')]]
