kernel_sources += files(
  'bisect.c',
  'border.c',
  'coarsen.c',
  'guarded_metis.c',
  'pack.c',
  'partition.c',
  'pieces.c',
  'ties.c',
)

# METIS ships no pkg-config file.
kernel_dependencies += cc.find_library('metis', has_headers: 'metis.h')
