solid_sources += files(
  'coil.f90',
)
