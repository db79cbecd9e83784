vector_modules += {
  'cells': [
    files('../bindings/cells.pyf'),
    [
      kinds_sources,
      files('../iron/face_table.f90', 'arnoldi.f90', 'curves.f90', 'dissection.f90', 'factors.f90',
            'fronts.f90', 'grid.f90', 'pyramids.f90', 'recovery.f90',
            '../bindings/cells.f90'),
    ],
  ],
}
