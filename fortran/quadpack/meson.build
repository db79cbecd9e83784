# Defines `dqags`: ours, or the one in the folder that the option `quadpack` names.
if get_option('quadpack') == ''
  dqags = declare_dependency(sources: kinds_sources + files(
    'gauss_kronrod.f90',
    'wynn_epsilon.f90',
    'partitions.f90',
    'adaptive_quadrature.f90',
    'dqags.f90',
  ))
else
  subdir('external')
endif
