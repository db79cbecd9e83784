solid_sources += files('cylindrical.f90')
