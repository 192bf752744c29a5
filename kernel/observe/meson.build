kernel_sources += files(
  'chrome.c',
  'events.c',
  'glimpse.c',
  'observer.c',
  'pattern.c',
  'sampler.c',
  'text.c',
  'trace.c',
  'vcd.c',
  'watchdog.c',
)
