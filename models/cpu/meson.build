model_sources += files(
  'branches.c',
  'inorder.c',
  'lookaside.c',
  'predictors.c',
  'tage.c',
  'tlb.c',
)

subdir('ooo')
subdir('stages')
