# Each folder adds its files to solid_sources.
solid_sources = files('catalogue.f90')

subdir('shared')
subdir('revolution')

subdir('circ_piece')
subdir('cone')
subdir('cylindrical')
subdir('ellipsoid')
subdir('planar_coil')
subdir('polyhedron')
subdir('prism')
subdir('segment')
subdir('tetrahedron')
subdir('winding')
