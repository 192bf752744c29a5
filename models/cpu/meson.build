model_sources += files(
  'branches.c',
  'inorder.c',
  'inorder_warming.c',
  'lookaside.c',
  'predictors.c',
  'tage.c',
  'tlb.c',
  'warming.c',
)

subdir('ooo')
subdir('stages')
