# For `make cross`: a driver of the solids' kernels for each instruction set. The other modules are
# only linked, and only for the widest set. This needs Meson 1.10.
fs = import('fs')
sources = {}
foreach module, parts : modules
  fortran_only = {}
  foreach source : [parts[1]].flatten()
    if not fs.name(source).endswith('.c')  # those speak to Python
      fortran_only += {fs.name(source): source}
    endif
  endforeach
  sources += {module: fortran_only}
endforeach

driven = []
foreach set, _ : instruction_sets
  own = ['_kernels_' + set, '_polyhedra_' + set]
  if own[0] in modules
    executable('driver_' + set, 'driver.f90', (sources[own[0]] + sources[own[1]]).values(),
               fortran_args: modules[own[0]][2])
    driven += own
    widest = set
  endif
endforeach

foreach module, parts : modules
  if module == '_paper' or (module.endswith(widest) and module not in driven)
    shared_library(module, sources[module].values(), fortran_args: parts[2],
                   dependencies: parts[3])
  endif
endforeach
