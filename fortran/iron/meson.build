# See solids/shared/meson.build for why these are copied.
band_copies = custom_target(input: ['band.f90', '../solids/shared/quick_root.inc'],
                            output: ['band.f90', 'quick_root.inc'], command: copy_inputs)

vector_modules += {
  'faces': [
    files('../bindings/faces.pyf'),
    [
      gauss_sources,
      vector_math_sources,
      band_copies[0],
      files('../solids/shared/pairs.F90', 'face_table.f90', 'panel.f90', 'outer_rule.f90',
            'remote_faces.f90', 'face_sums.f90', 'partners.f90', '../bindings/faces.f90'),
    ],
  ],
}
