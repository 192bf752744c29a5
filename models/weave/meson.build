model_sources += files(
  'cache.c',
  'caches.c',
  'holdings.c',
  'inorder.c',
  'layout.c',
  'network.c',
  'player.c',
  'prefetch.c',
  'roads.c',
  'rule.c',
  'weaver.c',
)

subdir('ooo')
