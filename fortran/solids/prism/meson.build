solid_sources += files(
  'averaged_prism.f90',
  'averaged_prism_corners.f90',
  'averaged_prism_transform.f90',
  'prism.f90',
  'prism_tensor.f90',
)
