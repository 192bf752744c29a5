kernel_sources += files('assemble.c', 'probe.c', 'rig.c')
