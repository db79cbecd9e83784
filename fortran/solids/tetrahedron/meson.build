solid_sources += files(
  'tetrahedron.F90',
  'tetrahedron_layout.f90',
  '../../special/double_double.f90',
  '../../special/double_double_math.f90',
)

# Meson does not follow `#include` in Fortran. So it compiles a copy of the including file, which is
# renewed, with the included files beside it, whenever any of them changes.
together = [
  'tetrahedron_precisions.F90',
  'real_series.inc',
  'tetrahedron_faces.inc',
  'tetrahedron_far.inc',
  'tetrahedron_near.inc',
  'wide_math.inc',
]
solid_sources += custom_target(input: together, output: together, command: copy_inputs)[0]
