paper_sources = carlson_sources + files(
  'assembly.f90',
  'elementary.f90',
  'elliptic.f90',
  'estimates.f90',
  'helpers.f90',
  'numerical.f90',
  'quadpack_interface.f90',
  'rotation.f90',
  'validity.f90',
)
