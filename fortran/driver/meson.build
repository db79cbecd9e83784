driver_sources = files(
  'direct.f90',
  'frames.f90',
  'records.f90',
  'sweep.f90',
)
