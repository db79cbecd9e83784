solid_sources += files(
  'segment.f90',
  'segment_shape.f90',
)
