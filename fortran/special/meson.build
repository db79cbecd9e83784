# Each list holds all that its module uses. Lists may overlap: Meson compiles a file once a target.
kinds_sources = files('kinds.f90')
carlson_sources = kinds_sources + files('carlson.f90')
gauss_sources = kinds_sources + files('gauss.f90')
vector_math_sources = kinds_sources + files('vector_math.f90')

# All that the solids use.
special_sources = gauss_sources + vector_math_sources + files(
  'complete_elliptic.f90',
  'node_counts.f90',
  'symmetric_elliptic.f90',
  'wide_kinds.f90',
)
