vector_modules += {
  'summation': [
    files('../bindings/summation.pyf'),
    [
      special_sources,
      files('harmonics.f90', 'rotations.f90', 'translations.f90', 'trees.f90', 'pairing.f90',
            '../bindings/summation.f90'),
    ],
  ],
}
