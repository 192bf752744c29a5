model_sources += files('relay.c', 'sink.c', 'source.c')
