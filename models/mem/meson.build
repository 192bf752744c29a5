model_sources += files('contents.c', 'fixed.c', 'outbox.c')
model_sources += files('crossing.c')

subdir('clients')
subdir('dram')
