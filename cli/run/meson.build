cli_sources += files(
  'checkpointing.c',
  'chunks.c',
  'chunks_summary.c',
  'job.c',
  'observing.c',
  'profile.c',
  'resume.c',
  'run.c',
  'summary.c',
  'summary_cores.c',
  'summary_programs.c',
)
