solid_sources += files(
  'azimuth.f90',
  'line_jets.f90',
  'near_faces.f90',
  'ring_view.f90',
  'section_jets.f90',
  'section_sweep.f90',
)
