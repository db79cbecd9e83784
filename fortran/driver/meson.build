driver_sources = files(
  'frames.f90',
  'records.f90',
  'sweep.f90',
)
