model_sources += files('contents.c', 'fixed.c', 'outbox.c')
