solid_sources += files('winding.f90')
