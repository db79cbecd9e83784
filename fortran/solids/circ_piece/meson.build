solid_sources += files(
  'circ_piece.f90',
)
