# For `make cross`: a driver for each build of the kernels. The other modules are only linked.
fs = import('fs')
foreach module, parts : modules
  sources = []
  foreach source : parts[1].flatten()
    if not fs.name(source).endswith('.c')  # those speak to Python
      sources += source
    endif
  endforeach
  if module.startswith('_kernels_')
    executable('driver' + module.substring(8), 'driver.f90', sources, fortran_args: parts[2])
  else
    shared_library(module, sources, fortran_args: parts[2], dependencies: parts[3])
  endif
endforeach
