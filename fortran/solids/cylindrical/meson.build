solid_sources += files('cylindrical.f90', 'transverse.f90')
