# A polyhedron has data of any length, which a tile's record cannot hold. So it has its own module.
polyhedron_sources = files(
  '../../special/double_double.f90',
  '../../special/double_double_math.f90',
  '../../special/kinds.f90',
  '../../special/vector_math.f90',
  '../shared/pairs.F90',
  'polyhedron.f90',
  'polyhedron_data.f90',
  'polyhedron_precise.f90',
  'polyhedron_rays.f90',
  'polyhedron_series.f90',
  'polyhedron_sums.f90',
  'polyhedron_sweep.f90',
)

vector_modules += {
  'polyhedra': [
    files('../../bindings/polyhedra.pyf'),
    [polyhedron_sources, files('../../bindings/polyhedra.f90')],
  ],
}
