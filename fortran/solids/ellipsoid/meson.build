solid_sources += files(
  'ellipsoid.f90',
  'sphere.f90',
)
