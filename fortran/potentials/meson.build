vector_modules += {
  'potentials': [
    files('../bindings/potentials.pyf'),
    [gauss_sources, vector_math_sources, files(
      'line_means.f90',
      'flat_potential.f90',
      'graded_rule.f90',
      'revolved_potential.f90',
      '../bindings/potentials.f90',
    )],
  ],
}
