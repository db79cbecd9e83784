solid_sources += files('cone.f90')
