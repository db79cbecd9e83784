# Everything that dqags needs, apart from the real kind. To use another dqags, list its files here.
quadpack_sources = files(
  'gauss_kronrod.f90',
  'wynn_epsilon.f90',
  'partitions.f90',
  'adaptive_quadrature.f90',
  'dqags.f90',
)
