vector_modules += {
  'faces': [
    files('../bindings/faces.pyf'),
    [
      gauss_sources,
      vector_math_sources,
      files('face_table.f90', 'panel.f90', 'band.f90', 'outer_rule.f90', 'face_sums.f90',
            '../bindings/faces.f90'),
    ],
  ],
}
