vector_modules += {
  'kernels': [
    files('kernels.pyf'),
    [special_sources, solid_sources, driver_sources, files('kernels.f90', 'small_call.c')],
  ],
}

paper_module = [files('paper.pyf'), [paper_sources, files('paper.f90')]]
processor_sources = files('processor.c')
